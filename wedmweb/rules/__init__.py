"""Versioned rule sets."""
