"""A file for each feature method."""
