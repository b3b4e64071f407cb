rule sample:
    """Draw or read the customers of one instance."""
    input:
        inputs("samples"),
    output:
        f"{RESULTS}/samples/{{key}}.npz",
    log:
        f"{RESULTS}/logs/samples/{{key}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/samples/{{key}}.tsv"
    threads: 1
    resources:
        mem_mb=memory("samples"),
        runtime=minutes("samples"),
    params:
        spec=spec("samples"),
    script:
        "../scripts/job.py"


rule measure:
    """Count the formulations' sizes and the products' shares in one sample."""
    input:
        inputs("measures"),
    output:
        f"{RESULTS}/measures/{{key}}.json",
    log:
        f"{RESULTS}/logs/measures/{{key}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/measures/{{key}}.tsv"
    threads: 1
    resources:
        mem_mb=memory("measures"),
        runtime=minutes("measures"),
    params:
        spec=spec("measures"),
    script:
        "../scripts/job.py"
