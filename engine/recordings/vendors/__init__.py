"""Vendors' formats, read through MNE."""
