"""From a sales export to fitted items that are ready to solve."""
