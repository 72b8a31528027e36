"""What every control strategy declares and does."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import StrEnum
from typing import ClassVar, NamedTuple

from controllers import fuzzy
from controllers.errors import InputError
from controllers.quantities import Parameter, Values, resolve

Ranges = Mapping[str, tuple[float, float]]
RuleSets = Mapping[str, fuzzy.RuleSet]
"""By kind, which is the name of the built-in set that each stands in for."""

ON_TIME = Parameter("on_time_us", "On-time", "µs", 0.1, 0.9, 0.5, "Fixed for the whole cut.")
OFF_TIME = Parameter("off_time_us", "Off-time", "µs", 1, 250, 8, "Fixed for the whole cut.")
START_FEED = Parameter("feed_mm_min", "Starting feed", "mm/min", 0.0, 20.0, 0.1)
ARC_ON_TIME = Parameter(
    "arc_on_time_us", "Arc on-time", "µs", 0.1, 0.9, None, "Empty: the on-time."
)
ARC_OFF_TIME = Parameter(
    "arc_off_time_us", "Arc off-time", "µs", 1, 250, None, "Empty: the off-time."
)


class Process(StrEnum):
    WIRE = "wire"
    SINKER = "sinker"


class Plot(NamedTuple):
    """One panel of a chart: a signal, its references, and other forms of it drawn alongside."""

    signal: str
    against: tuple[str, ...] = ()
    beside: tuple[str, ...] = ()
    label: str = ""
    """In place of the signal's own."""


class Strategy(ABC):
    """A control law: a sample in, a command out, once every `period_s`.

    A parameter that is named like a machine setting is that setting's starting value.
    """

    name: ClassVar[str]
    label: ClassVar[str]
    process: ClassVar[Process] = Process.WIRE
    parameters: ClassVar[tuple[Parameter, ...]]
    rule_kinds: ClassVar[tuple[str, ...]] = ()
    period_s: float
    needs: tuple[str, ...]
    writes: tuple[str, ...]
    plots: tuple[Plot, ...]

    def __init__(self, chosen: Values, rule_sets: RuleSets | None = None) -> None:
        self.values = resolve(self.parameters, chosen)
        self.rules = {kind: _fitting(kind, (rule_sets or {}).get(kind)) for kind in self.rule_kinds}
        self.traces: dict[str, float] = {}
        """References and inner values, recorded beside the machine's signals."""
        self.command: dict[str, float] = {}
        self.ranges: Ranges = {}

    def engage(self, settings: Values, ranges: Ranges) -> None:
        """Take over from the machine's present settings, so that nothing jumps."""
        self.command = {name: settings[name] for name in self.writes}
        self.ranges = ranges
        self.restart()

    def restart(self) -> None:  # noqa: B027
        """Forget past samples: the cut is starting, or going on after a hold."""

    @abstractmethod
    def step(self, signals: Values) -> Values:
        """The settings wanted for the next period."""

    def adjust(self, name: str, change: float) -> None:
        """Move a setting, but never past the machine's range, where an integrator would wind up."""
        low, high = self.ranges[name]
        value = self.command[name] + change
        self.command[name] = low if value < low else high if value > high else value


def _fitting(kind: str, rules: fuzzy.RuleSet | None) -> fuzzy.RuleSet:
    original = fuzzy.load(kind)
    if rules and _outline(rules) != _outline(original):
        raise InputError(f"a {kind} rule set needs {_outline(original)}")
    return rules or original


def _outline(rules: fuzzy.RuleSet) -> str:
    inputs = ", ".join(variable.name for variable in rules.inputs)
    outputs = ", ".join(variable.name for variable in rules.outputs)
    return f"inputs {inputs}; outputs {outputs}; gains {', '.join(sorted(rules.gains)) or 'none'}"
