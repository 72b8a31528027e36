"""Fuzzy inference as a textbook states it: every rule, every time, on a fine grid."""

import numpy as np


def membership(term, x):
    points = term.points
    a, b, c, d = points if term.shape == "trapezoid" else (points[0], points[1], *points[1:])
    if b <= x <= c:
        return 1.0
    if a < x < b:
        return (x - a) / (b - a)
    if c < x < d:
        return (d - x) / (d - c)
    return 0.0


def term_named(variable, name):
    return next(term for term in variable.terms if term.name == name)


def strength(rule_set, rule, inputs):
    degrees = [1.0]
    for variable, name, x in zip(rule_set.inputs, rule.when, inputs, strict=True):
        if name != "*":
            x = min(max(x, variable.low), variable.high)
            degrees.append(membership(term_named(variable, name), x))
    return min(degrees) if rule_set.methods.conjunction == "min" else float(np.prod(degrees))


def evaluate(rule_set, inputs):
    results = []
    for place, output in enumerate(rule_set.outputs):
        fired = [
            (term_named(output, rule.then[place]), weight)
            for rule in rule_set.rules
            if rule.then[place] != "*" and (weight := strength(rule_set, rule, inputs)) > 0
        ]
        results.append(defuzzify(rule_set, output, fired) if fired else output.default)
    return tuple(results)


def defuzzify(rule_set, output, fired):
    if rule_set.methods.defuzzifier == "centre-average":
        tops = [term.points[1:-1] or term.points for term, _ in fired]
        return np.average([np.mean(top) for top in tops], weights=[w for _, w in fired])
    if output.terms[0].shape == "bar":
        heights = [max([w for t, w in fired if t is term], default=0) for term in output.terms]
        return np.average([term.points[0] for term in output.terms], weights=heights)

    edges = np.linspace(output.low, output.high, 4001)
    grid = (edges[:-1] + edges[1:]) / 2
    union = np.zeros_like(grid)
    for term, weight in fired:
        shape = np.array([membership(term, y) for y in grid])
        implied = (
            np.minimum(shape, weight) if rule_set.methods.implication == "min" else shape * weight
        )
        union = np.maximum(union, implied)
    return np.average(grid, weights=union) if union.any() else output.default
