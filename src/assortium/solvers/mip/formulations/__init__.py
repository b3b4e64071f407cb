"""Mixed-integer formulations as sparse matrices. In each, the first variables are the products."""
