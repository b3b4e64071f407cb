"""`type: hierarchical`: hierarchical Bayes, in which each respondent has their own coefficients."""

from assortium.estimation.hierarchical.fitting import cross_validate, fit, unsuited, variants

__all__ = ["cross_validate", "fit", "unsuited", "variants"]
