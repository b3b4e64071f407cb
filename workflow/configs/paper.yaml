# The paper's exact grid. It lies over config.yaml. The paper's four methods want a full Gurobi
# licence at these sizes and take days with one; bnb-only.yaml runs bnb alone.
name: paper
seed: 1
backend: auto
threads: 10 # as in the paper; a run with fewer cores uses what it has
time_limit: 36000
timed_alone: true

conjoint:
  partworths: null
  design: null
  pld: null
  toubia: data/toubia # downloaded into this folder, unless the orderings or part-worths are there

experiments:
  many_samples:
    <<: &many_samples
      products: 50
      ground_truth: [5, 15, 25]
      samples: [25000, 50000, 100000]
      cutoff: 5
      replications: 10
    budget: null
    methods: [xset, mip, abd, bnb]
  many_samples_small: null
  problem_size: *many_samples
  many_products:
    <<: &many_products
      cases: [{products: 100, cutoff: 10}, {products: 500, cutoff: 15}]
      ground_truth: 50
      samples: [2500, 5000, 10000, 20000]
      budget: 5
      replications: 10
    methods: [abd, bd, bnb]
  many_products_small: null
  approximation_gap: {<<: *many_products, validation_samples: 10000, methods: bnb}
  conjoint:
    <<: &toubia
      respondents: 330 # these two apply only if `toubia` above is set to null
      features: 9
      budget: [2, 3, 4, 5, 6, 7, 8, 9, 10]
      exact: true
      replications: 3
    methods: [abd, bd, bnb]
  bd_variants: {<<: *toubia, methods: [abd, bd, bd0, bnb]}
  spread: {<<: *many_samples, samples: 50000}
  budgets:
    products: 50
    ground_truth: 5
    samples: 10000
    cutoff: 5
    budget: [5, 10, 15, 20, 25, 30, 35, 40, 45, null]
    replications: 5
    methods: [xset, mip, bnb]
  budgets_small: null
  cross_validation: {<<: *toubia, budget: [2, 3, 4, 5, 6, 7, 8], folds: 5, replications: 30, methods: bnb}
  product_line: {budget: [1, 2, 3, 4, 5]}
  families: null # these two are not in the paper
  shortfall: null
