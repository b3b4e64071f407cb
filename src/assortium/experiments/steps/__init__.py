"""What the rules do: a function for each, from named input files to named output files."""
