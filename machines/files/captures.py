"""An oscilloscope's saved table of time, gap voltage and current."""

import re
from functools import partial
from typing import NamedTuple

import numpy as np

from controllers.errors import InputError
from controllers.quantities import Parameter
from controllers.signals.pulses import Samples
from machines.files.tables import read_numbers

OPTIONS = (
    Parameter(
        "rate_mhz", "Sampling rate", "MHz", 0.001, 100_000, None, "For a file with no time column."
    ),
    Parameter("voltage_scale", "Voltage probe", "V per unit", 1e-6, 1e6, 1),
    Parameter("current_scale", "Current probe", "A per unit", 1e-6, 1e6, 1),
)
_NAMES = {
    "time": r"time|zeit|t|x|seconds?",
    "voltage": r"volt\w*|spannung|[uv]|[uv]gap|ch(annel)?1",
    "current": r"curr\w*|strom|amp\w*|i|igap|ch(annel)?2",
}
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}


class Capture(NamedTuple):
    voltage: Samples
    current: Samples
    period_s: float


def read_capture(
    data: bytes, rate_mhz: float | None = None, voltage_scale: float = 1, current_scale: float = 1
) -> Capture:
    """Columns go by name, else in the order time, voltage, current. A header may give units."""
    table = read_numbers(data, partial(_places, timed=rate_mhz is None), any_preamble=True)
    if len(table.values) < 10:
        raise InputError("a capture needs at least 10 rows of samples")
    values = table.values * [_unit(name) for name in table.header]
    voltage, current = values[:, -2] * voltage_scale, values[:, -1] * current_scale
    if max(np.abs(voltage).max(), np.abs(current).max()) > 1e6:
        raise InputError("the capture has values beyond a million volts or amperes")
    period_s = 1e-6 / rate_mhz if rate_mhz else _period_s(values[:, 0])
    return Capture(voltage.astype(np.float32), current.astype(np.float32), period_s)


def _places(header: list[str], timed: bool) -> list[int]:
    """Of time, where there is one, voltage and current."""
    roles = list(_NAMES) if timed or len(header) > 2 else ["voltage", "current"]
    # What follows a bracket is a unit: a current probe's channel is in volts.
    words = [re.split(r"[\W_]+", re.split(r"[(\[]", name.lower())[0]) for name in header]
    found = {
        role: [
            at
            for at, own in enumerate(words)
            if any(re.fullmatch(_NAMES[role], word) for word in own[:2])
        ]
        for role in roles
    }
    if all(len(at) == 1 for at in found.values()) and len({at[0] for at in found.values()}) == len(
        roles
    ):
        return [at[0] for at in found.values()]
    in_order = all(not at or place in at for place, at in enumerate(found.values()))
    if len(header) == len(roles) and in_order:
        return list(range(len(roles)))
    raise InputError(
        f"cannot tell time, voltage and current among the columns {', '.join(header[:10])}. "
        "Name them so; without a time column, give the sampling rate"
    )


def _unit(name: str) -> float:
    found = re.search(r"[(\[_/ ]([kmuµμn]?)[sva][)\]]?$", name.lower())
    return _PREFIXES[found[1]] if found else 1.0


def _period_s(time_s: Samples) -> float:
    """Times are printed with few digits, so single steps wobble; a missing row shifts the rest."""
    period_s = float(time_s[-1] - time_s[0]) / (len(time_s) - 1)
    steps = np.diff(time_s)
    worst = int(np.abs(steps - period_s).argmax())
    if period_s <= 0 or abs(steps[worst] - period_s) > 0.75 * period_s:
        raise InputError(
            f"time must rise in even steps, but goes from {time_s[worst]:g} s to "
            f"{time_s[worst + 1]:g} s. If it is only rounded, give the sampling rate"
        )
    if not 1e-12 < period_s <= 1e-4:
        raise InputError(
            f"samples {period_s:g} s apart cannot show discharges. "
            "If time is not in seconds, name its unit, as in time_us"
        )
    return period_s
