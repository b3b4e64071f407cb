from assortium.experiments.report.building import write_table

__all__ = ["write_table"]
