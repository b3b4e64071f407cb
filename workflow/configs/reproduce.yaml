# The most of the paper that runs with no licence, in under two hours on 2 cores. The paper's tables
# are at its own settings, and the conjoint tables use the real respondents.
name: reproduce
seed: 1
backend: auto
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
    <<: &many_samples
      products: 50
      ground_truth: [5, 15, 25]
      cutoff: 5
    samples: 25000
    budget: null
    methods: [xset, mip, abd, bnb]
    replications: 1 # MIP uses all its time on HiGHS, so each further one adds 12 minutes
    time_limit: 240
  problem_size: {<<: *many_samples, samples: [25000, 50000, 100000], replications: 10}
  many_products:
    <<: &many_products
      cases: [{products: 100, cutoff: 10}, {products: 500, cutoff: 15}]
      ground_truth: 50
      budget: 5
    tables: [time, phase_time, cuts, phase_one]
    samples: 2500
    methods: [abd, bd, bnb]
    replications: 3
  approximation_gap:
    <<: *many_products
    samples: [2500, 5000, 10000, 20000]
    validation_samples: 10000
    methods: bnb
    replications: 20
  conjoint:
    <<: &toubia
      exact: true
      backend: scip # HiGHS's interior-point method stalls on BD's master from three products on
      replications: 1
    cases:
      - {budget: [2, 3, 4], methods: [abd, bd, bnb]}
      - {budget: 5, methods: [abd, bnb]}
      - {budget: [6, 7, 8, 9, 10], methods: bnb}
  conjoint_phase_one:
    <<: *toubia
    title: Phase 1 on the conjoint data
    data: conjoint
    tables: phase_one
    cases:
      - {budget: [2, 3, 4], methods: [abd, bd]}
      - {budget: [5, 6, 7, 8, 9, 10], methods: abd}
    replications: 3
  bd_variants:
    <<: *toubia
    cases:
      - {budget: [2, 3, 4], methods: [abd, bd, bd0, bnb]}
      - {budget: 5, methods: [abd, bnb]}
      - {budget: [6, 7, 8, 9, 10], methods: bnb}
  spread: {<<: *many_samples, samples: 50000, replications: 10}
  budgets:
    products: 50
    ground_truth: 5
    samples: 10000
    cutoff: 5
    relaxations: [xset, mip]
    cases:
      - {budget: [5, 10, 15, 20, 25, 30, 35, 40, 45], methods: bnb}
      - {budget: null, methods: [xset, mip, bnb], time_limit: 100}
    replications: 3
  cross_validation: {exact: true, budget: [2, 3, 4, 5, 6, 7, 8], folds: 5, replications: 20}
  product_line: {budget: [1, 2, 3, 4, 5]}
  shortfall: {replications: 20} # not in the paper
