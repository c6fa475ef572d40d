"""A file of figures for each study."""
