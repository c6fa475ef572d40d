"""Plans, jobs, workers and the cache: how features and slow steps get computed, once."""
