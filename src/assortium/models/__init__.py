"""Models of how customers choose: sampling them, fitting them, and conjoint part-worths."""
