"""From a table to products or customers: a module for each way of laying them out."""
