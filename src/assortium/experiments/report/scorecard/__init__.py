"""The paper's empirical claims, each with our measurement and a computed verdict."""
