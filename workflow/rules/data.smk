rule generate:
    """Draw a ground truth, and the transactions of its customers."""
    input:
        inputs("transactions"),
    output:
        f"{RESULTS}/transactions/{{key}}.npz",
    log:
        f"{RESULTS}/logs/transactions/{{key}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/transactions/{{key}}.tsv"
    threads: 1
    resources:
        mem_mb=memory("transactions"),
        runtime=minutes("transactions"),
    params:
        spec=spec("transactions"),
    script:
        "../scripts/job.py"


rule fit:
    """Fit the MNL to the transactions, and assign revenues."""
    input:
        inputs("models"),
    output:
        f"{RESULTS}/models/{{key}}.json",
    log:
        f"{RESULTS}/logs/models/{{key}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/models/{{key}}.tsv"
    threads: 1
    resources:
        mem_mb=memory("models"),
        runtime=minutes("models"),
    params:
        spec=spec("models"),
    script:
        "../scripts/job.py"


rule download:
    """Fetch and verify the Toubia data. It stays local, as compute nodes may be offline."""
    input:
        inputs("downloads"),
    output:
        f"{RESULTS}/downloads/{{key}}.json",
    log:
        f"{RESULTS}/logs/downloads/{{key}}.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=memory("downloads"),
        runtime=minutes("downloads"),
    params:
        spec=spec("downloads"),
    script:
        "../scripts/job.py"
