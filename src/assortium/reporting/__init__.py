"""The names that folders made by `assortium init` in release 1.1 use for `experiments.report`."""
