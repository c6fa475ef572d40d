"""Days of recording against a baseline (França 2020, chapter 7)."""
