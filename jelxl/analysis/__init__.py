"""Questions that take many solves: sweeps, break-even, risk, budgets and order lists."""
