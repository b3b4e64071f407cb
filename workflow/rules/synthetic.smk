# The paper's synthetic data (its section 5.1.1).


rule fit_mnl:
    """Let M random rankings shop among N products, fit an MNL to their purchases, set revenues."""
    output:
        model="<results>/synthetic/N{products}_M{ground_truth}{variant}/rep{replication}/mnl.json",
    log:
        "<logs>/fit_mnl/N{products}_M{ground_truth}{variant}/rep{replication}.log",
    benchmark:
        "<benchmarks>/fit_mnl/N{products}_M{ground_truth}{variant}/rep{replication}.tsv"
    group:
        "draw"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=fit_memory,
        runtime=lambda wildcards, attempt: attempt * asks.BASE_MINUTES,
    params:
        **step("steps.fitting:fit_synthetic_model", forked=True),
    script:
        "../scripts/step.py"


rule sample_rankings:
    """Draw K customers from the fitted MNL, or from a family built on it, each with at most L products."""
    input:
        model=rules.fit_mnl.output.model,
    output:
        instance="<results>/synthetic/N{products}_M{ground_truth}{variant}/rep{replication}{family}/L{cutoff}_K{samples}/{purpose}.npz",
    log:
        "<logs>/sample_rankings/N{products}_M{ground_truth}{variant}/rep{replication}{family}/L{cutoff}_K{samples}_{purpose}.log",
    benchmark:
        "<benchmarks>/sample_rankings/N{products}_M{ground_truth}{variant}/rep{replication}{family}/L{cutoff}_K{samples}_{purpose}.tsv"
    group:
        "draw"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=sample_memory,
        runtime=sample_minutes,
    params:
        **step("steps.sampling:sample_rankings", forked=True),
    script:
        "../scripts/step.py"


rule state_mixture:
    """Write a logit family as an instance, whose optimum is the true one."""
    input:
        model=rules.fit_mnl.output.model,
    output:
        instance="<results>/synthetic/N{products}_M{ground_truth}{variant}/rep{replication}{family}/exact/train.npz",
    log:
        "<logs>/state_mixture/N{products}_M{ground_truth}{variant}/rep{replication}{family}.log",
    group:
        "draw"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: attempt * asks.BASE_MB,
        runtime=lambda wildcards, attempt: attempt * asks.BASE_MINUTES,
    params:
        **step("steps.sampling:state_mixture", forked=True),
    script:
        "../scripts/step.py"
