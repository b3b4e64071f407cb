"""From records of choices to a fitted model."""
