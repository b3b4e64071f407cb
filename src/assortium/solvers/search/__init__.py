"""The tree search, the solution pool, and what the engines share."""
