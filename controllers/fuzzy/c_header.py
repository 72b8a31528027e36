"""A rule set as an interpolated look-up table in C, for a CNC that cannot run the engine."""

import math
import re
import textwrap

import numpy as np

from controllers.errors import InputError
from controllers.fuzzy.ruleset import RuleSet
from controllers.fuzzy.shapes import STRAIGHT, Array
from controllers.fuzzy.terms import Variable

MOST_INPUTS = 4
_CELLS = {True: 40_000, False: 1500}
"""By whether the rule set is fast, since the table is made while someone waits."""

_FUNCTION = """
/* Inputs are clamped to their ranges. Returns 0, and leaves `out` alone, if one is NaN. */
static inline int {p}_evaluate(const float in[{P}_INPUTS], float out[{P}_OUTPUTS])
{{
    int cell[{P}_INPUTS];
    float share[{P}_INPUTS];
    for (int i = 0; i < {P}_INPUTS; i++) {{
        const float *axis = {p}_axes[i];
        int low = 0, high = {p}_points[i] - 1;
        if (in[i] != in[i]) return 0;
        while (high - low > 1) {{
            int middle = (low + high) / 2;
            if (axis[middle] <= in[i]) low = middle; else high = middle;
        }}
        cell[i] = low;
        share[i] = (in[i] - axis[low]) / (axis[high] - axis[low]);
        share[i] = share[i] < 0.0f ? 0.0f : share[i] > 1.0f ? 1.0f : share[i];
    }}
    for (int k = 0; k < {P}_OUTPUTS; k++) out[k] = 0.0f;
    for (int corner = 0; corner < 1 << {P}_INPUTS; corner++) {{
        long at = 0;
        float weight = 1.0f;
        for (int i = 0; i < {P}_INPUTS; i++) {{
            int upper = corner >> i & 1;
            at = at * {p}_points[i] + cell[i] + upper;
            weight *= upper ? share[i] : 1.0f - share[i];
        }}
        for (int k = 0; k < {P}_OUTPUTS; k++) out[k] += weight * {p}_table[at * {P}_OUTPUTS + k];
    }}
    return 1;
}}
"""


def write_c_header(rule_set: RuleSet) -> str:
    if len(rule_set.inputs) > MOST_INPUTS:
        raise InputError(f"a look-up table may have at most {MOST_INPUTS} inputs")
    cells = _CELLS[rule_set.is_fast]
    count = min(int(cells ** (1 / len(rule_set.inputs))), 200)
    axes = [_axis(variable, count) for variable in rule_set.inputs]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    table = _exact(rule_set, grid.reshape(-1, len(axes))).reshape(*grid.shape[:-1], -1)
    errors = _worst_errors(rule_set, axes, table, min(cells, 12_000))

    p = "fuzzy_" + _identifier(rule_set.name).lower()
    big, axis_names = p.upper(), [f"{p}_axis_{at}" for at in range(len(axes))]
    described = [
        *(
            f"in[{at}]  {_identifier(v.name)}: {v.low:g} to {v.high:g}"
            for at, v in enumerate(rule_set.inputs)
        ),
        *(
            f"out[{at}] {_identifier(v.name)}: worst error {errors[at]:g}"
            for at, v in enumerate(rule_set.outputs)
        ),
    ]
    lines = [
        f"/* The fuzzy rule set {_identifier(rule_set.name)} as a look-up table, by wedmweb.",
        *(f" *   {line}" for line in described),
        " * Worst error: the largest difference from the engine that a search found, plus 10 %.",
        " * The gains are not in the table: scale inputs and outputs as the strategy does. */",
        f"#ifndef {big}_H\n#define {big}_H\n",
        f"#define {big}_INPUTS {len(axes)}\n#define {big}_OUTPUTS {len(errors)}",
        *(f"#define {big}_WORST_ERROR_{at} {_float(error)}" for at, error in enumerate(errors)),
        *(
            f"#define {big}_GAIN_{_identifier(name)} {_float(gain)}"
            for name, gain in rule_set.gains.items()
        ),
        "",
        *map(_array, axis_names, axes),
        f"static const float *const {p}_axes[] = {{{', '.join(axis_names)}}};",
        f"static const int {p}_points[] = {{{', '.join(str(len(axis)) for axis in axes)}}};",
        _array(f"{p}_table", table.ravel()),
        _FUNCTION.format(p=p, P=big),
        "#endif\n",
    ]
    return "\n".join(lines)


def _axis(variable: Variable, count: int) -> Array:
    """The surface bends at the corners of terms, so points go there first, and evenly between."""
    corners = {x for term in variable.terms if term.shape in STRAIGHT for x in term.corners}
    knots = [
        variable.low,
        *sorted(x for x in corners if variable.low < x < variable.high),
        variable.high,
    ]
    knots = knots if len(knots) <= count else [variable.low, variable.high]
    between = (count - 1) // (len(knots) - 1)
    points = np.interp(
        np.arange(between * (len(knots) - 1) + 1) / between, range(len(knots)), knots
    )
    axis = np.unique(points.astype(np.float32)).astype(float)
    if len(axis) < 2:
        raise InputError(f"the range of {variable.name} is too narrow for single precision")
    return axis


def _exact(rule_set: RuleSet, points: Array) -> Array:
    return np.array([rule_set.evaluate(*point) for point in points.tolist()])


def _worst_errors(rule_set: RuleSet, axes: list[Array], table: Array, count: int) -> list[float]:
    """Random points, spread evenly over the cells; then ever closer looks around the worst."""
    from scipy.interpolate import RegularGridInterpolator  # Slow to import, and seldom needed.

    interpolate, random = RegularGridInterpolator(axes, table), np.random.default_rng(0)
    last = np.array([len(axis) - 1 for axis in axes])

    def errors_at(places: Array) -> Array:
        points = np.column_stack(
            [np.interp(at, range(len(axis)), axis) for at, axis in zip(places.T, axes, strict=True)]
        )
        return np.asarray(np.abs(interpolate(points) - _exact(rule_set, points)))

    places = random.uniform(0, last, (count, len(axes)))
    errors = errors_at(places)
    for reach in (0.5, 0.2, 0.05, 0.01):
        worst = places[np.argsort(errors, axis=0)[-20:].ravel()].repeat(count // 400 + 3, axis=0)
        nearby = np.clip(worst + random.normal(0, reach, worst.shape), 0, last)
        places, errors = np.vstack([places, nearby]), np.vstack([errors, errors_at(nearby)])
    rounding = 1e-5 * np.abs(table).max()
    return [_rounded_up(1.1 * error + rounding) for error in errors.max(axis=0)]


def _rounded_up(value: float) -> float:
    unit = 10.0 ** (math.floor(math.log10(value)) - 1) if value else 1.0
    return float(f"{math.ceil(value / unit) * unit:.2g}")


def _identifier(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_") or "unnamed"


def _float(value: float) -> str:
    text = f"{float(np.float32(value)):.8g}"
    return f"{text}f" if "." in text or "e" in text else f"{text}.0f"


def _array(name: str, values: Array) -> str:
    body = textwrap.fill(
        ", ".join(map(_float, values)),
        96,
        initial_indent="    ",
        subsequent_indent="    ",
        break_on_hyphens=False,
    )
    return f"static const float {name}[] = {{\n{body}\n}};"
