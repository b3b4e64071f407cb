"""The `assortium` command."""
