"""What every control strategy declares and does."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

from controllers import fuzzy
from controllers.errors import InputError
from controllers.quantities import Parameter, Values, resolve

Ranges = Mapping[str, tuple[float, float]]

ON_TIME = Parameter("on_time_us", "On-time", "µs", 0.1, 0.9, 0.5, "Fixed for the whole cut.")
START_FEED = Parameter("feed_mm_min", "Starting feed", "mm/min", 0.0, 20.0, 0.1)


class Plot(NamedTuple):
    """One panel of a chart: a signal, and the signals drawn against it."""

    signal: str
    against: tuple[str, ...] = ()


class Strategy(ABC):
    """A control law: a sample in, a command out, once every `period_s`.

    A parameter that is named like a machine setting is that setting's starting value.
    """

    name: ClassVar[str]
    label: ClassVar[str]
    period_s: ClassVar[float]
    needs: ClassVar[tuple[str, ...]]
    writes: ClassVar[tuple[str, ...]]
    parameters: ClassVar[tuple[Parameter, ...]]
    plots: ClassVar[tuple[Plot, ...]]

    def __init__(self, chosen: Values) -> None:
        self.values = resolve(self.parameters, chosen)
        self.traces: dict[str, float] = {}
        """References and inner values, recorded beside the machine's signals."""
        self.command: dict[str, float] = {}
        self.ranges: Ranges = {}

    def engage(self, settings: Values, ranges: Ranges) -> None:
        """Take over from the machine's present settings, so that nothing jumps."""
        self.command = {name: settings[name] for name in self.writes}
        self.ranges = ranges

    @abstractmethod
    def step(self, signals: Values) -> Values:
        """The settings wanted for the next period."""

    def adjust(self, name: str, change: float) -> None:
        """Move a setting, but never past the machine's range, where an integrator would wind up."""
        low, high = self.ranges[name]
        value = self.command[name] + change
        self.command[name] = low if value < low else high if value > high else value


class FuzzyStrategy(Strategy):
    """A strategy whose law is a rule set: `built_in`, or another with its variables and gains."""

    built_in: ClassVar[str]

    def __init__(self, chosen: Values, rules: fuzzy.RuleSet | None = None) -> None:
        super().__init__(chosen)
        original = fuzzy.load(self.built_in)
        self.rules = rules or original
        if _outline(self.rules) != _outline(original):
            raise InputError(f"the {self.name} strategy needs a rule set with {_outline(original)}")


def _outline(rules: fuzzy.RuleSet) -> str:
    inputs = ", ".join(variable.name for variable in rules.inputs)
    outputs = ", ".join(variable.name for variable in rules.outputs)
    return f"inputs {inputs}; outputs {outputs}; gains {', '.join(sorted(rules.gains)) or 'none'}"
