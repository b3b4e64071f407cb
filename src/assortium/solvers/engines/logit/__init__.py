"""The exact solver for logit mixtures: branch and bound on cuts in closed form."""
