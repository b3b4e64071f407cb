"""The pipeline's report, with its tables, figures and scorecard."""
