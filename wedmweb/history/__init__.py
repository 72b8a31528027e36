"""Stored signals."""
