"""Long simulations in the background: comparisons of strategies, and the validation."""
