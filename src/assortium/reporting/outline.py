from assortium.experiments.report.outline import plan_figures

__all__ = ["plan_figures"]
