# The sample average approximation. {customers} is the folder of a train.npz, {budget} is such as
# `atmost5`, and {options} are those that differ from the usual, such as `_scip_limit300`.

SOLUTION = "{results}/{customers}/{budget}/{method}{options}.json"


rule compile_kernels:
    """Fill numba's cache once, before the solves would each compile for themselves."""
    output:
        receipt="<results>/compiled/{method}.json",
    log:
        "<logs>/compile_kernels/{method}.log",
    benchmark:
        "<benchmarks>/compile_kernels/{method}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: attempt * 2 * asks.BASE_MB,
        runtime=lambda wildcards, attempt: attempt * 2 * asks.BASE_MINUTES,
    params:
        **step("steps.solving:compile_kernels", by_method=True),
    script:
        "../scripts/step.py"


rule count_sizes:
    """Count the formulations' variables and constraints, and each product's share of a sample."""
    input:
        instance="<results>/{customers}/train.npz",
    output:
        counts="<results>/{customers}/counts.json",
    log:
        "<logs>/count_sizes/{customers}.log",
    benchmark:
        "<benchmarks>/count_sizes/{customers}.tsv"
    group:
        "count"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scoring_memory,
        runtime=lambda wildcards, attempt: attempt * asks.BASE_MINUTES,
    params:
        **step("steps.counting:count_sizes", forked=True),
    script:
        "../scripts/step.py"


rule solve:
    """Prove the best assortment for a sample, by one method."""
    input:
        instance="<results>/{customers}/train.npz",
        rules=rules_file,
        kernels=kernels,
        sources=own_method_files,
        smaller=lambda wildcards: STUDY.smaller_solves(
            SOLUTION.format(**wildcards, results=STUDY.results)
        ),
    output:
        solution="<results>/{customers}/{budget}/{method}{options}.json",
    log:
        "<logs>/solve/{customers}/{budget}/{method}{options}.log",
    benchmark:
        "<benchmarks>/solve/{customers}/{budget}/{method}{options}.tsv"
    priority: after_the_short_jobs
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
        **step("steps.solving:solve", by_method=True, forked=is_built_in),
        own_method=own_method,
    script:
        "../scripts/step.py"


rule relax:
    """Solve a formulation's linear relaxation, for its root gap."""
    input:
        instance="<results>/{customers}/train.npz",
        rules=rules_file,
        kernels=kernels,
    output:
        relaxation="<results>/{customers}/{budget}/relaxation_{method}{options}.json",
    log:
        "<logs>/relax/{customers}/{budget}/{method}{options}.log",
    benchmark:
        "<benchmarks>/relax/{customers}/{budget}/{method}{options}.tsv"
    conda:
        ENVIRONMENT
    threads: solver_cores
    resources:
        mem_mb=solver_memory,
        runtime=solver_minutes,
        gurobi_licences=gurobi_licences,
    params:
        **step("steps.solving:relax", by_method=True),
    script:
        "../scripts/step.py"


rule time_phase_one:
    """Run Phase 1 of a Benders method alone, and clock its cuts."""
    input:
        instance="<results>/{customers}/train.npz",
        rules=rules_file,
        kernels=kernels,
    output:
        record="<results>/{customers}/{budget}/phase1_{method}{options}.json",
    log:
        "<logs>/time_phase_one/{customers}/{budget}/{method}{options}.log",
    benchmark:
        "<benchmarks>/time_phase_one/{customers}/{budget}/{method}{options}.tsv"
    priority: after_the_short_jobs
    conda:
        ENVIRONMENT
    threads: solver_cores
    resources:
        mem_mb=solver_memory,
        runtime=solver_minutes,
        gurobi_licences=gurobi_licences,
    params:
        **step("steps.solving:time_phase_one", by_method=True),
    script:
        "../scripts/step.py"


rule list_solves:
    """Gather every solve into one table, with a column for each parameter."""
    input:
        solutions=STUDY.paths(Solution),
        folds=STUDY.paths(Folds),
    output:
        csv=report("<results>/solves.csv", category="Tables", labels={"table": "solves"}),
    log:
        "<logs>/list_solves/run.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        **step("steps.listing:list_solves", forked=True),
        tables=lambda wildcards: list(STUDY.tables.values()),
        tables_digest=lambda wildcards: digest(STUDY.tables),
    script:
        "../scripts/step.py"
