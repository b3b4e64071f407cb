from assortium.experiments.report.figures import write_figures

__all__ = ["write_figures"]
