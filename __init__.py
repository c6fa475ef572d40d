"""Scale-free analysis of epilepsy EEG."""
