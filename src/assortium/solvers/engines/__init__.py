"""The engines under `bnb`."""
