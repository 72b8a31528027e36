"""Simulated machines, one physical effect to a file. See docs/models.md."""
