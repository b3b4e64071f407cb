# The default run: every table in under 10 minutes on 2 cores, with no licence and no network.
# The synthetic tables have the paper's sizes, by bnb. The paper's methods have smaller grids.
# Any parameter may be a list, and a table has a row for each combination. See docs/config.md.

name: default # the run writes results/<name>/ and report/<name>/

# An experiment may set its own value for each of these five.
seed: 1 # every random stream derives from it
backend: auto # gurobi, highs or scip; auto takes Gurobi if it is licensed
backend_settings: default # untuned, as in the paper; or fast
threads: 1 # for each solve
time_limit: 60 # seconds for each solve

timed_alone: true # nothing else runs during a solve whose time is reported
warm_start: true # short jobs are forked from one process that has the libraries loaded

# The data of the `data: conjoint` experiments. With nothing set here, the simulated bags.
conjoint:
  partworths: null # a conjoint export, together with
  design: null # its design file; or
  pld: null # a folder in the optimalPLD layout, with
  instance: 1 # the instance to take from it; or
  toubia: null # a folder that holds the Toubia orderings or part-worths, or is to receive them

experiments:
  many_samples:
    title: Many samples # its heading in the report
    tables: time # what to tabulate; each is written as <experiment>-<table>.csv
    products: 50 # N
    ground_truth: [5, 15, 25] # M, the number of rankings that the MNL is fitted to
    samples: [25000, 50000, 100000] # K
    cutoff: 5 # L, the most products that a customer considers
    budget: null # the most products to offer; null for no limit
    methods: bnb # also xset, mip, abd, bd, bd0, or your own as mine.py:solve
    replications: 2 # independent instances for each row

  many_samples_small:
    title: Many samples, at smaller sizes
    tables: time
    products: 50
    ground_truth: [5, 25]
    samples: [250, 500]
    cutoff: 5
    methods: [xset, mip, abd, bnb]
    replications: 2

  problem_size:
    title: Problem sizes
    tables: size
    products: 50
    ground_truth: [5, 15, 25]
    samples: [25000, 50000, 100000]
    cutoff: 5
    replications: 5

  many_products:
    title: Many products
    tables: [time, phase_time, cuts]
    cases: # values that go together, in place of every combination
      - {products: 100, cutoff: 10}
      - {products: 500, cutoff: 15}
      - {products: 100, cutoff: 10, samples: 2500, relaxations: abd} # these rows get its Phase 1 too
      - {products: 500, cutoff: 15, samples: 2500, relaxations: abd}
    ground_truth: 50
    samples: [2500, 5000, 10000, 20000]
    budget: 5
    methods: bnb

  many_products_small:
    title: Many products, at smaller sizes
    tables: [time, phase_time, cuts]
    cases:
      - {products: 100, cutoff: 10}
      - {products: 500, cutoff: 15}
    ground_truth: 50
    samples: 250
    budget: 5
    methods: [abd, bd, bnb]
    replications: 2

  approximation_gap:
    title: Approximation gap
    tables: gap
    cases:
      - {products: 100, cutoff: 10}
      - {products: 500, cutoff: 15}
    ground_truth: 50
    samples: [2500, 5000, 10000, 20000]
    budget: 5
    validation_samples: 10000 # new customers to score each assortment on
    replications: 5

  conjoint:
    title: Conjoint data
    data: conjoint # or synthetic (the default), mixture, files, model or sales
    tables: [objective, phase_time, cuts]
    respondents: 100 # of the simulated bags; the paper's data has 330
    features: 6 # of the simulated bags, which number 7 * 2^features; the paper's data has 9
    budget: [2, 3, 4]
    exact: true # exactly that many products
    methods: [abd, bd, bnb]

  bd_variants:
    title: BD before and after the fix
    data: conjoint
    tables: [time, phase_time]
    respondents: 100
    features: 6
    budget: [2, 3, 4]
    exact: true
    methods: [abd, bd, bd0, bnb]

  spread:
    title: Spread of attractions
    tables: shares
    products: 50
    ground_truth: [5, 15, 25]
    samples: 50000
    cutoff: 5
    replications: 5

  budgets:
    title: Budgets and root gaps
    tables: root_gap
    products: 50
    ground_truth: 5
    samples: 10000
    cutoff: 5
    budget: [5, 10, 15, 20, 25, 30, 35, 40, 45, null]
    methods: bnb

  budgets_small:
    title: Budgets and root gaps, at smaller sizes
    tables: root_gap
    products: 50
    ground_truth: 5
    samples: 100
    cutoff: 5
    budget: [5, 10, 15, null]
    methods: [xset, mip, bnb]
    replications: 2

  cross_validation:
    title: Cross-validation
    data: conjoint
    tables: cross_validation
    budget: [2, 3, 4, 5, 6, 7, 8]
    exact: true
    folds: 5
    replications: 3 # shuffles

  families: # beyond the paper, which tries only the first
    title: Other choice models
    tables: gap
    family: [mnl, mixed_mnl, nested_logit, probit, exponomial, markov_chain, mallows]
    products: 30
    ground_truth: 25
    samples: [250, 1000, 4000]
    budget: 5
    replications: 3

  shortfall:
    title: True shortfall
    data: mixture # simulated logit classes, whose optimum can be proved
    tables: shortfall
    products: 100
    classes: 10
    samples: [100, 300, 1000, 3000]
    budget: 5
    replications: 4

  product_line:
    title: Product lines
    data: conjoint
    tables: product_line
    budget: [1, 2, 3, 4, 5]
