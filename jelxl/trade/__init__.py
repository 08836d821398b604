"""What the policies are built from: demand, the terms, costs, limits and the box to search."""
