from assortium.experiments.report.render import write_report

__all__ = ["write_report"]
