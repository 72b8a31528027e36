"""Tunes a rule set's gains and membership points on the simulator."""

from machines.tuning.goals import GOALS, goal_of
from machines.tuning.search import MINUTES, Tuned, tune

__all__ = ["GOALS", "MINUTES", "Tuned", "goal_of", "tune"]
