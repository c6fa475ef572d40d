"""EDF, EDF+, BDF and BDF+, by our own reader."""
