# Your own customers, in place of the paper's.


rule read_files:
    """Read the customers of an experiment from its files."""
    input:
        files=lambda wildcards: STUDY.files(wildcards.experiment).paths(),
    output:
        instance="<results>/files/{experiment}/train.npz",
    log:
        "<logs>/read_files/{experiment}.log",
    benchmark:
        "<benchmarks>/read_files/{experiment}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=reading_memory,
        runtime=lambda wildcards, attempt: attempt * 2 * asks.BASE_MINUTES,
    params:
        **step("steps.own_data:read_files"),
        files=lambda wildcards: STUDY.files(wildcards.experiment).model_dump_json(),
    script:
        "../scripts/step.py"


# The same, for the files that the config's `conjoint` names.
use rule read_files as read_conjoint with:
    input:
        files=lambda wildcards: STUDY.files(None).paths(),
    output:
        instance="<results>/conjoint/train.npz",
    log:
        "<logs>/read_conjoint.log",
    benchmark:
        "<benchmarks>/read_conjoint.tsv"
    params:
        **step("steps.own_data:read_files"),
        files=lambda wildcards: STUDY.files(None).model_dump_json(),


rule fit_sales:
    """Fit a choice model to the transactions of an experiment."""
    input:
        transactions=lambda wildcards: STUDY.fit_options(wildcards.experiment).transactions,
    output:
        model="<results>/model/{experiment}/fitted.yaml",
        estimates="<results>/model/{experiment}/estimates.json",
    log:
        "<logs>/fit_sales/{experiment}.log",
    benchmark:
        "<benchmarks>/fit_sales/{experiment}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=reading_memory,
        runtime=lambda wildcards, attempt: attempt * 12 * asks.BASE_MINUTES,
    params:
        **step("steps.sales:fit_sales"),
        options=lambda wildcards: STUDY.fit_options(wildcards.experiment).model_dump_json(),
    script:
        "../scripts/step.py"


rule recommend:
    """Find the best assortment for the model of an experiment: proved, or else certified."""
    input:
        files=own_model_files,
        rules=rules_file,
    output:
        recommendation="<results>/model/{experiment}/L{cutoff}_best/{budget}/{method}{options}.json",
    log:
        "<logs>/recommend/{experiment}/L{cutoff}/{budget}/{method}{options}.log",
    benchmark:
        "<benchmarks>/recommend/{experiment}/L{cutoff}/{budget}/{method}{options}.tsv"
    conda:
        ENVIRONMENT
    threads: solver_cores
    resources:
        mem_mb=reading_memory,
        runtime=solver_minutes,
        gurobi_licences=gurobi_licences,
    params:
        **step("steps.sales:recommend"),
        source=own_model,
    script:
        "../scripts/step.py"


rule sample_own_model:
    """Draw K customers from the model of an experiment."""
    input:
        files=own_model_files,
    output:
        instance="<results>/model/{experiment}/seed{seed}/rep{replication}/L{cutoff}_K{samples}/{purpose}.npz",
    log:
        "<logs>/sample_own_model/{experiment}/seed{seed}/rep{replication}/L{cutoff}_K{samples}_{purpose}.log",
    benchmark:
        "<benchmarks>/sample_own_model/{experiment}/seed{seed}/rep{replication}/L{cutoff}_K{samples}_{purpose}.tsv"
    group:
        "draw"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=sample_memory,
        runtime=sample_minutes,
    params:
        **step("steps.own_data:sample_own_model"),
        source=own_model,
    script:
        "../scripts/step.py"


rule split_by_segment:
    """Score the best assortment on each segment of the customers."""
    input:
        solution="<results>/{customers}/{budget}/{method}{options}.json",
        instance="<results>/{customers}/train.npz",
    output:
        record="<results>/{customers}/{budget}/segments_{method}{options}.json",
    log:
        "<logs>/split_by_segment/{customers}/{budget}/{method}{options}.log",
    benchmark:
        "<benchmarks>/split_by_segment/{customers}/{budget}/{method}{options}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scoring_memory,
        runtime=lambda wildcards, attempt: attempt * asks.BASE_MINUTES,
    params:
        **step("steps.segmenting:split_by_segment"),
    script:
        "../scripts/step.py"
