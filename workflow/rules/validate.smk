# How an assortment does on customers whom its solve did not see.


rule validate:
    """Score a sample's best assortment on V new customers from the same model."""
    input:
        solution="<results>/{model}/L{cutoff}_K{samples}/{budget}/{method}{options}.json",
        instance="<results>/{model}/L{cutoff}_K{validation_samples}/validation.npz",
    output:
        validation="<results>/{model}/L{cutoff}_K{samples}/{budget}/validation_V{validation_samples}_{method}{options}.json",
    log:
        "<logs>/validate/{model}/L{cutoff}_K{samples}/{budget}/V{validation_samples}_{method}{options}.log",
    benchmark:
        "<benchmarks>/validate/{model}/L{cutoff}_K{samples}/{budget}/V{validation_samples}_{method}{options}.tsv"
    group:
        "validate"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scoring_memory,
        runtime=lambda wildcards, attempt: attempt * asks.BASE_MINUTES,
    params:
        code=code_of("validate"),
        warm_start=True,
    script:
        "../scripts/validate.py"


rule cross_validate:
    """Shuffle the customers into folds. Solve without each fold, and score on it."""
    input:
        instance="<results>/{customers}/train.npz",
        rules=rules_file,
        kernels=kernels,
    output:
        record="<results>/{customers}/{budget}/folds{folds}_shuffle{shuffle}_{method}{options}.json",
    log:
        "<logs>/cross_validate/{customers}/{budget}/folds{folds}_shuffle{shuffle}_{method}{options}.log",
    benchmark:
        "<benchmarks>/cross_validate/{customers}/{budget}/folds{folds}_shuffle{shuffle}_{method}{options}.tsv"
    group:
        quick_solves
    conda:
        ENVIRONMENT
    threads: solver_cores
    resources:
        mem_mb=solver_memory,
        runtime=solver_minutes,
        gurobi_licences=gurobi_licences,
    params:
        code=code_of("cross_validate"),
        warm_start=uses_no_backend,
    script:
        "../scripts/cross_validate.py"
