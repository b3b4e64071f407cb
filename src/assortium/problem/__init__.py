"""What is being solved: products, customers' rankings, constraints and results."""
