"""How an answer came about, for one item: the cases that were weighed, its money, its stock."""
