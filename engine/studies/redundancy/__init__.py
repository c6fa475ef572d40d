"""Scale-free features against plain ones (França 2020, chapter 3)."""
