"""A page for each study. Every file here is found by `pages/shell.py`, and has a `PAGE`."""
