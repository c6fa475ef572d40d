"""Finds bad moments and channels, and takes them out of windows as NaN. No file is altered."""
