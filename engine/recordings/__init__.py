"""Files in: samples, channels and annotations."""
