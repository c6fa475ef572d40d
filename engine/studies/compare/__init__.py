"""Two states of one subject, by the protocol of Lucas et al. (2023)."""
