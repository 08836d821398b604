"""The six models, each on arrays of items, and the search that they share."""
