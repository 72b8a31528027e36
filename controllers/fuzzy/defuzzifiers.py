"""From the rules that fired to one number per output."""

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise

from controllers.fuzzy.terms import ANY, Corners, Variable

Fired = list[tuple[list[int], float]]
Defuzzifier = Callable[[Fired], float]


def centre_average(output: Variable, conclusions: Sequence[str], product: bool) -> Defuzzifier:
    """y = Σ wᵣ·cᵣ / Σ wᵣ over the rules, with cᵣ the centre of the rule's term.

    This is also known as the height method, and for bars as the weighted average.
    """
    centre_of = {term.name: term.centre for term in output.terms}
    centres = [centre_of.get(name) for name in conclusions]
    default = output.default

    def defuzzify(fired: Fired) -> float:
        moment = weight = 0.0
        for rules, strength in fired:
            for rule in rules:
                centre = centres[rule]
                if centre is not None:
                    moment += strength * centre
                    weight += strength
        return moment / weight if weight else default

    return defuzzify


def centre_of_area(output: Variable, conclusions: Sequence[str], product: bool) -> Defuzzifier:
    """y = ∫ y·μ(y) dy / ∫ μ(y) dy, where each term counts once, at its strongest rule."""
    corners = {term.name: term.corners for term in output.terms}
    bars = output.terms[0].shape == "bar"

    def defuzzify(fired: Fired) -> float:
        heights: dict[str, float] = {}
        for rules, strength in fired:
            for rule in rules:
                name = conclusions[rule]
                if name != ANY and strength > heights.get(name, 0.0):
                    heights[name] = strength
        moment = area = 0.0
        if bars:
            for name, height in heights.items():
                moment += height * corners[name][0]
                area += height
        else:
            shapes = [(_imply(corners[name], h, product), h) for name, h in heights.items()]
            moment, area = _integrate(shapes, output.low, output.high)
        return moment / area if area else output.default

    return defuzzify


DEFUZZIFIERS = {"centre-average": centre_average, "centre-of-area": centre_of_area}


def _imply(corners: Corners, height: float, product: bool) -> Corners:
    """Product inference scales a term to `height`; min inference cuts its top off."""
    a, b, c, d = corners
    return corners if product else (a, a + height * (b - a), d - height * (d - c), d)


def _integrate(shapes: list[tuple[Corners, float]], low: float, high: float) -> tuple[float, float]:
    """The exact first moment and area of the upper envelope of trapezoids."""
    cuts = sorted({low, high} | {x for corners, _ in shapes for x in corners if low < x < high})
    moment = area = 0.0
    for left, right in pairwise(cuts):
        lines = [_line(corners, height, left, right) for corners, height in shapes] or [(0.0, 0.0)]
        shares = {0.0, 1.0}
        for (p0, p1), (q0, q1) in combinations(lines, 2):
            if (p0 < q0) != (p1 < q1):
                shares.add((p0 - q0) / ((p0 - q0) - (p1 - q1)))
        envelope = [
            (left + share * (right - left), max(y0 + share * (y1 - y0) for y0, y1 in lines))
            for share in sorted(shares)
        ]
        for (x0, y0), (x1, y1) in pairwise(envelope):
            area += (x1 - x0) * (y0 + y1) / 2
            moment += (x1 - x0) * (y0 * (2 * x0 + x1) + y1 * (x0 + 2 * x1)) / 6
    return moment, area


def _line(corners: Corners, height: float, left: float, right: float) -> tuple[float, float]:
    """A trapezoid's values at the two ends of a stretch that holds none of its corners."""
    a, b, c, d = corners
    if right <= a or left >= d:
        return 0.0, 0.0
    if right <= b:
        return height * (left - a) / (b - a), height * (right - a) / (b - a)
    if left >= c:
        return height * (d - left) / (d - c), height * (d - right) / (d - c)
    return height, height
