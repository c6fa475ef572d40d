"""Seizure lists and other files of labels."""
