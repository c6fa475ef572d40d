"""Seizure forecasting as in Gadhoumi et al. (2015), tested on later data and against chance."""
