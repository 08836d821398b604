"""The Excel add-in: its VBA, how it is built and installed, and its Python end."""
