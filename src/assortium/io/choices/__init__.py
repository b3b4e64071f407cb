"""Choice data, in its long and wide layouts."""
