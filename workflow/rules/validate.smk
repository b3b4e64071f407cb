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
        **step("steps.validating:validate", forked=True),
    script:
        "../scripts/step.py"


# The same, for the assortment that `recommend` found.
use rule validate as validate_recommendation with:
    input:
        solution="<results>/model/{experiment}/L{cutoff}_best/{budget}/{method}{options}.json",
        instance="<results>/model/{experiment}/seed{seed}/rep{replication}/L{cutoff}_K{validation_samples}/validation.npz",
    output:
        validation="<results>/model/{experiment}/seed{seed}/rep{replication}/L{cutoff}_best/{budget}/validation_V{validation_samples}_{method}{options}.json",
    log:
        "<logs>/validate_recommendation/{experiment}/seed{seed}/rep{replication}/L{cutoff}/{budget}/V{validation_samples}_{method}{options}.log",
    benchmark:
        "<benchmarks>/validate_recommendation/{experiment}/seed{seed}/rep{replication}/L{cutoff}/{budget}/V{validation_samples}_{method}{options}.tsv"


# The same, on a logit mixture itself, which gives the true revenue.
use rule validate as validate_exactly with:
    input:
        solution="<results>/{model}/L{cutoff}_K{samples}/{budget}/{method}{options}.json",
        instance="<results>/{model}/exact/train.npz",
    output:
        validation="<results>/{model}/L{cutoff}_K{samples}/{budget}/validation_exact_{method}{options}.json",
    log:
        "<logs>/validate_exactly/{model}/L{cutoff}_K{samples}/{budget}/{method}{options}.log",
    benchmark:
        "<benchmarks>/validate_exactly/{model}/L{cutoff}_K{samples}/{budget}/{method}{options}.tsv"


rule cross_validate:
    """Shuffle the customers into folds. Solve without each fold, and score on it."""
    input:
        instance="<results>/{customers}/train.npz",
        rules=rules_file,
        kernels=kernels,
        sources=own_method_files,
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
        **step("steps.solving:cross_validate", by_method=True, forked=is_built_in),
        own_method=own_method,
    script:
        "../scripts/step.py"
