"""Long work in the background: comparisons, replays, tunings and the validation."""
