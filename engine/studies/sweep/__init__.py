"""Rates and epoch lengths (França 2020, chapter 5)."""
