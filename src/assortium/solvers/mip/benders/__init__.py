"""Two-phase Benders decomposition: the accelerated `abd`, and the baselines `bd` and `bd0`."""
