"""The built-in exact solver: branch and bound on sums of Pareto cuts, with no LP solver."""
