"""Questions that take many solves: sweeps, break-even, risk, demand fits and budgets."""
