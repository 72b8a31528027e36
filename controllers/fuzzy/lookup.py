"""A rule set worked out beforehand, for loops that are too fast to infer in."""

from controllers.errors import InputError
from controllers.fuzzy.ruleset import RuleSet


class LookUpTable:
    """The first output of a two-input rule set on an even grid, interpolated linearly."""

    def __init__(self, rule_set: RuleSet, rows: int, columns: int) -> None:
        if len(rule_set.inputs) != 2:
            raise InputError(f"a look-up table takes two inputs, and {rule_set.name} has others")
        self._rule_set = rule_set
        first, second = rule_set.inputs
        self._low_x, self._step_x, self._last_x = (
            first.low,
            (first.high - first.low) / (rows - 1),
            rows - 1,
        )
        self._low_y, self._step_y, self._last_y = (
            second.low,
            (second.high - second.low) / (columns - 1),
            columns - 1,
        )
        # One row and column past the edge spares `read` a special case there.
        self.cells = [[self._exact(i, j) for j in range(columns + 1)] for i in range(rows + 1)]

    def read(self, x: float, y: float) -> float:
        """Inputs are clamped to their ranges."""
        x = (x - self._low_x) / self._step_x
        y = (y - self._low_y) / self._step_y
        x = 0.0 if x < 0 else self._last_x if x > self._last_x else x
        y = 0.0 if y < 0 else self._last_y if y > self._last_y else y
        i, j = int(x), int(y)
        near, far = self.cells[i], self.cells[i + 1]
        low = near[j] + (y - j) * (near[j + 1] - near[j])
        high = far[j] + (y - j) * (far[j + 1] - far[j])
        return low + (x - i) * (high - low)

    def _exact(self, i: int, j: int) -> float:
        x, y = self._low_x + i * self._step_x, self._low_y + j * self._step_y
        return self._rule_set.evaluate(x, y)[0]
