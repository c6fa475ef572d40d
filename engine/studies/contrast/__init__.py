"""Two states or two groups: how much they differ, where, and how surely."""
