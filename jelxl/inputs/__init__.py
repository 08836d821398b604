"""From labels, cells and files to checked arrays of items."""
