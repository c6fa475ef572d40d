"""The estimators against known truths (França 2020, chapter 3)."""
