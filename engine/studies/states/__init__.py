"""Sleep stages and other labels (França 2020, chapter 4)."""
