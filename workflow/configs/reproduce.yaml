# Every row of the paper's tables, on its real respondents, with no licence and in under two hours.
# The paper's methods go as far as their time limits let them. Phase 1 and the root gaps go on from there.
name: reproduce
seed: 1
backend: auto
backend_settings: fast
threads: 1
time_limit: 300
timed_alone: false # a solve on each core, which halves the wait

conjoint:
  partworths: null
  design: null
  pld: null
  toubia: data/toubia # the orderings or the part-worths; the orderings are fetched if neither is there

experiments:
  many_samples:
    <<: &many_samples {products: 50, ground_truth: [5, 15, 25], cutoff: 5}
    cases:
      - {samples: [25000, 50000], time_limit: 120}
      - {samples: 100000, time_limit: 300}
    budget: null
    methods: [xset, mip, abd, bnb]
    skip_along: samples
    replications: 1
  many_samples_small:
    <<: &small {backend_settings: default, time_limit: 60, replications: 3}
    samples: [250, 1000]
  problem_size: {<<: *many_samples, samples: [25000, 50000, 100000], replications: 10}
  many_products:
    cases:
      - {products: 100, cutoff: 10, samples: 2500, time_limit: 90, replications: 2}
      - {products: 100, cutoff: 10, samples: [5000, 10000], time_limit: 90}
      - {products: 100, cutoff: 10, samples: 20000, time_limit: 400}
      - {products: 500, cutoff: 15, samples: 2500, time_limit: 90, replications: 2}
      - {products: 500, cutoff: 15, samples: [5000, 10000], time_limit: 90}
      - {products: 500, cutoff: 15, samples: 20000, time_limit: 400}
    ground_truth: 50
    budget: 5
    methods: [abd, bd, bnb]
    skip_along: samples
    replications: 1
  many_products_phase_one:
    title: Phase 1 with many products
    tables: phase_one
    products: 100
    ground_truth: 50
    cutoff: 10
    budget: 5
    samples: 2500
    methods: [abd, bd]
    replications: 2
  many_products_small: *small
  approximation_gap:
    samples: [2500, 5000, 10000, 20000]
    validation_samples: 10000
    methods: bnb
    replications: 10
  conjoint:
    <<: &toubia {exact: true, backend: scip, replications: 1}
    cases:
      - &short_lines {budget: [2, 3, 4, 5], time_limit: 150}
      - {budget: 6, time_limit: 900, methods: [abd, bnb], relaxations: bd} # one long search fits
      - &long_lines {budget: [7, 8, 9, 10], time_limit: 90}
    methods: [abd, bd, bnb]
    skip_along: budget
  conjoint_phase_one:
    <<: *toubia
    title: Phase 1 on the conjoint data
    data: conjoint
    tables: phase_one
    cases:
      - {budget: 2, methods: [abd, bd]}
      - {budget: [3, 4, 5, 6, 7, 8, 9, 10], methods: abd}
    replications: 2
  bd_variants:
    <<: *toubia
    cases:
      - *short_lines
      - {budget: 6, time_limit: 900, methods: [abd, bnb], relaxations: [bd, bd0]}
      - *long_lines
    methods: [abd, bd, bd0, bnb]
    skip_along: budget
  spread: {<<: *many_samples, samples: 50000, replications: 10}
  budgets:
    products: 50
    ground_truth: 5
    samples: 10000
    cutoff: 5
    budget: [5, 10, 15, 20, 25, 30, 35, 40, 45, null]
    methods: [xset, mip, bnb]
    time_limit: 35
    skip_along: replications
    replications: 3
  budgets_small: {<<: *small, samples: 250}
  cross_validation: {exact: true, budget: [2, 3, 4, 5, 6, 7, 8], folds: 5, replications: 20}
  product_line: {budget: [1, 2, 3, 4, 5]}
  families: {replications: 5} # these two are not in the paper
  shortfall: {replications: 10}
