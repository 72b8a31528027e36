"""What the simulated link needs of a plant."""

from typing import NamedTuple, Protocol

from controllers.quantities import Values
from machines.link import Execution


class Halt(NamedTuple):
    execution: Execution
    reason: str = ""


class Plant(Protocol):
    """A plant sees settings and nothing else, so it cannot tell which strategy drives it."""

    idle_settings: Values
    """Those that a job need not give."""
    halt: Halt | None
    """Set when the machine stops by itself."""

    def step(self, settings: Values) -> Values:
        """Work for one window. Returns what a machine would report."""

    def at_rest(self, settings: Values) -> Values:
        """What it reports with the generator off."""

    def prepare(self) -> None:
        """What the operator does before cutting on after a halt."""
