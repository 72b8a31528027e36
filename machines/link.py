"""The one interface to a machine."""

from abc import ABC, abstractmethod
from enum import StrEnum
from typing import NamedTuple

from controllers.quantities import Values
from machines.work import Work


class LinkError(Exception):
    """The machine did not answer, or answered nonsense."""


class Execution(StrEnum):
    """What the machine says it is doing."""

    IDLE = "idle"
    CUTTING = "cutting"
    HOLD = "hold"
    FAULT = "fault"
    DONE = "done"


class Sample(NamedTuple):
    """One sampling window. `sequence` rises with each, so a repeat shows that data is stale.

    A signal that was not measured is left out. `settings` are the ones in force.
    """

    sequence: int
    execution: Execution
    reason: str
    signals: Values
    settings: Values


class Link(ABC):
    """Any method may raise `LinkError`. A machine that gets no `write` holds by itself."""

    @abstractmethod
    def load(self, work: Work, settings: Values, period_s: float, place: Values) -> None:
        """Put work on the machine, held. To go on with it, `place` is its last known signals."""

    @abstractmethod
    def unload(self) -> None:
        """Stop, and forget the work."""

    @abstractmethod
    def read(self) -> Sample:
        """The newest sampling window."""

    @abstractmethod
    def write(self, command: Values) -> None:
        """Change settings. Every command is also a heartbeat."""

    @abstractmethod
    def run(self) -> None:
        """Start or resume cutting."""

    @abstractmethod
    def hold(self) -> None:
        """Stop the feed and the generator."""
