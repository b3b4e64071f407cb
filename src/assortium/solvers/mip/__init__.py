"""The paper's formulations, Benders decomposition, and the back ends."""
