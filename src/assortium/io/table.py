"""The former home of `assortium.formats.table`."""

from assortium.formats.table import Table, read_table

__all__ = ["Table", "read_table"]
