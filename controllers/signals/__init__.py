"""Filters, predictors and the pulse classifier."""
