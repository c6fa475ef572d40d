"""Kinds of seizure (França 2020, chapter 6)."""
