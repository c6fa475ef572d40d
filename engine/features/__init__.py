"""A recording's windows through an estimator, into a table."""
