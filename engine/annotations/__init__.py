"""Seizure lists, hypnograms and other files of labels, and what a mark's words mean."""
