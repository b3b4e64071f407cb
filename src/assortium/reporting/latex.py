from assortium.experiments.report.latex import compile_pdf, is_installed

__all__ = ["compile_pdf", "is_installed"]
