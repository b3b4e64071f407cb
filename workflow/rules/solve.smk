rule compile_kernels:
    """Fill numba's cache once, before the solves would each compile for themselves."""
    input:
        inputs("kernels"),
    output:
        f"{RESULTS}/kernels/{{key}}.json",
    log:
        f"{RESULTS}/logs/kernels/{{key}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/kernels/{{key}}.tsv"
    threads: 1
    resources:
        mem_mb=memory("kernels"),
        runtime=minutes("kernels"),
    params:
        spec=spec("kernels"),
    script:
        "../scripts/job.py"


rule solve:
    """Solve one instance by one method."""
    input:
        inputs("solves"),
    output:
        f"{RESULTS}/solves/{{key}}.json",
    log:
        f"{RESULTS}/logs/solves/{{key}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/solves/{{key}}.tsv"
    threads: cores("solves")
    resources:
        mem_mb=memory("solves"),
        runtime=minutes("solves"),
    params:
        spec=spec("solves"),
    script:
        "../scripts/job.py"


rule relax:
    """Solve the linear relaxation of one formulation."""
    input:
        inputs("relaxations"),
    output:
        f"{RESULTS}/relaxations/{{key}}.json",
    log:
        f"{RESULTS}/logs/relaxations/{{key}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/relaxations/{{key}}.tsv"
    threads: cores("relaxations")
    resources:
        mem_mb=memory("relaxations"),
        runtime=minutes("relaxations"),
    params:
        spec=spec("relaxations"),
    script:
        "../scripts/job.py"
