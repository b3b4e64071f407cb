"""The search for reach, on sets of customers held as bits. docs/reach.md describes it."""
