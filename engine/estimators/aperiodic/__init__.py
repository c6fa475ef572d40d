"""A power spectrum as a power law with peaks on it."""
