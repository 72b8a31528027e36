"""How controls differ in what they make of the same words."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dialect:
    name: str
    summary: str
    bare_number_mm: float | None
    """What 1 means in a length without a decimal point. None is a whole unit."""
    absolute_centres: bool
    own_codes: frozenset[float] = frozenset()
    """G codes of this dialect alone, none of which changes the programmed path."""


DIALECTS = {
    dialect.name: dialect
    for dialect in (
        Dialect(
            "iso",
            "numbers without a point are whole units, and I J run from the arc's start",
            bare_number_mm=None,
            absolute_centres=False,
        ),
        Dialect(
            "charmilles",
            "numbers without a point are µm, and I J are the arc's absolute centre",
            bare_number_mm=0.001,
            absolute_centres=True,
            own_codes=frozenset({38, 39, 60}),
        ),
    )
}
