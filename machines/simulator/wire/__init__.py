"""The wire plant."""
