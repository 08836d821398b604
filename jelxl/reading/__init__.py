"""Making sense of a grid: where the items are, what each column is, and its values."""
