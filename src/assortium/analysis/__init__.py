"""What stands behind an answer: why these products, for whom, and whether it will hold."""
