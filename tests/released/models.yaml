# A model file of each type, over three products. Their samples are part of a release's record.
mnl: {type: mnl, utilities: [0.5, 0, -1]}
cutoff: {type: mnl, utilities: [0.5, 0, -1], cutoff: 2}
cutoff_shares: {type: mnl, utilities: [0.5, 0, -1], cutoff: {1: 0.3, 2: 0.7}}
mixed_mnl: {type: mixed_mnl, shares: [0.4, 0.6], utilities: [[1, 0, -1], [-1, 0, 2]]}
conditional_logit: {type: conditional_logit, coefficients: {width: 0.3}}
random_coefficients:
  {type: random_coefficients, features: [[1, 0], [0, 1], [1, 1]], mean: [0.2, 0.1], std: [1, 0.5]}
nested_logit:
  type: nested_logit
  utilities: {tea: 0.5, coffee: 0, juice: -1}
  nests: [{products: [tea, coffee], parameter: 0.5}]
probit: {type: probit, utilities: [0.5, 0, -1]}
exponomial: {type: exponomial, utilities: [0.5, 0, -1]}
markov_chain:
  type: markov_chain
  arrivals: [0.4, 0.3, 0.2]
  transitions: [[0, 0.5, 0.2], [0.3, 0, 0.3], [0.1, 0.4, 0]]
mallows: {type: mallows, order: [tea, coffee, none, juice], theta: 0.5}
