"""An answer as a page, a workbook or DataFrames."""
