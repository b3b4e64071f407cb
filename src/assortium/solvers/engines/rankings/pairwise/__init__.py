"""A tighter bound for long lines: what one customer buys is on offer to every other."""
