"""Oscilloscope captures, with each discharge classed."""
