"""The exact methods, behind `solve`."""
