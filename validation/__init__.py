"""Fitting the estimator to public data, and measuring how well it does. Not installed."""
