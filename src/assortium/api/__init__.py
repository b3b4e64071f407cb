"""The public functions that the commands share with Python: they solve, analyse and write."""
