"""The names of inputs and outputs, their units, and the words that people use for them."""
