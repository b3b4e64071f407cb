# Conjoint data (the paper's section 5.2): the real respondents, or a stand-in for them.


rule read_toubia:
    """Verify the Toubia data, or fetch it. It stays local, as compute nodes may be offline."""
    output:
        instance="<results>/toubia/train.npz",
        source="<results>/toubia/source.json",
    log:
        "<logs>/read_toubia.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        **step("steps.toubia:read_toubia"),
        folder=lambda wildcards: STUDY.config.conjoint.toubia or "data/toubia",
        url=lambda wildcards: STUDY.config.conjoint.toubia_url,
    script:
        "../scripts/step.py"


rule simulate_bags:
    """Simulate respondents who choose among the bags of the Toubia study."""
    output:
        instance="<results>/bags/R{respondents}_F{features}{variant}/train.npz",
    log:
        "<logs>/simulate_bags/R{respondents}_F{features}{variant}.log",
    group:
        "draw"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: attempt
        * asks.drawing_mb(int(wildcards.respondents), 2 ** (int(wildcards.features) + 1)),
        runtime=lambda wildcards, attempt: attempt * asks.BASE_MINUTES,
    params:
        **step("steps.sampling:simulate_bags", forked=True),
    script:
        "../scripts/step.py"
