"""From choices to a fitted model."""
