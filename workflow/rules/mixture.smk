# Beyond the paper: models whose true optimum `solve` can prove.


rule simulate_mixture:
    """Make C logit classes over N products. As an instance, it is solved without sampling."""
    output:
        instance="<results>/mixture/N{products}_C{classes}{variant}/rep{replication}/exact/train.npz",
    log:
        "<logs>/simulate_mixture/N{products}_C{classes}{variant}/rep{replication}.log",
    group:
        "draw"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: attempt
        * asks.drawing_mb(int(wildcards.classes), int(wildcards.products)),
        runtime=lambda wildcards, attempt: attempt * asks.BASE_MINUTES,
    params:
        **step("steps.sampling:simulate_mixture", forked=True),
    script:
        "../scripts/step.py"


rule sample_mixture:
    """Draw K customers from the mixture."""
    input:
        mixture=rules.simulate_mixture.output.instance,
    output:
        instance="<results>/mixture/N{products}_C{classes}{variant}/rep{replication}/L{cutoff}_K{samples}/{purpose}.npz",
    log:
        "<logs>/sample_mixture/N{products}_C{classes}{variant}/rep{replication}/L{cutoff}_K{samples}_{purpose}.log",
    benchmark:
        "<benchmarks>/sample_mixture/N{products}_C{classes}{variant}/rep{replication}/L{cutoff}_K{samples}_{purpose}.tsv"
    group:
        "draw"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=sample_memory,
        runtime=sample_minutes,
    params:
        **step("steps.sampling:sample_mixture", forked=True),
    script:
        "../scripts/step.py"
