rule evaluate:
    """Score an assortment on new samples."""
    input:
        inputs("evaluations"),
    output:
        f"{RESULTS}/evaluations/{{key}}.json",
    log:
        f"{RESULTS}/logs/evaluations/{{key}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/evaluations/{{key}}.tsv"
    threads: 1
    resources:
        mem_mb=memory("evaluations"),
        runtime=minutes("evaluations"),
    params:
        spec=spec("evaluations"),
    script:
        "../scripts/job.py"


rule cross_validate:
    """Solve each fold, and score it on the customers held out."""
    input:
        inputs("folds"),
    output:
        f"{RESULTS}/folds/{{key}}.json",
    log:
        f"{RESULTS}/logs/folds/{{key}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/folds/{{key}}.tsv"
    threads: cores("folds")
    resources:
        mem_mb=memory("folds"),
        runtime=minutes("folds"),
    params:
        spec=spec("folds"),
    script:
        "../scripts/job.py"
