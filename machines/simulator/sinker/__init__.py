"""The die-sinking plant."""
