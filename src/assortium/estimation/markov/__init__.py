"""`type: markov_chain`: where the customers of a missing product go, from shelves that vary."""

from assortium.estimation.markov.fitting import cross_validate, fit, unsuited, variants

__all__ = ["cross_validate", "fit", "unsuited", "variants"]
