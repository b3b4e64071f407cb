"""The sample average approximation: sample, solve, validate, and certify."""
