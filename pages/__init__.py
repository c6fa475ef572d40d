"""A file for each page: layout and callbacks only."""
