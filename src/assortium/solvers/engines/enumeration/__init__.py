"""Exact answers to small tasks with numpy alone, sooner than compiled kernels could be loaded."""
