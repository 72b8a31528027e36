"""Times other fuzzy libraries on one rule set. Runs as a script, where they are installed.

Each gets its fastest form of the table: constant outputs where it has them. scikit-fuzzy has
only Mamdani, so its outputs are triangles and differ a little.
"""

import io
import json
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib.metadata import version
from statistics import median
from typing import Any

Infer = Callable[[float, float], float]

LEAST_PASSES = 3
LEAST_S = 2.0


def time_calls(infer: Infer, points: list[list[float]]) -> tuple[float, list[float]]:
    """Microseconds to a call in the median pass over the points, and the outputs."""
    passes_s: list[float] = []
    while len(passes_s) < LEAST_PASSES or sum(passes_s) < LEAST_S:
        started = time.perf_counter()
        outputs = [infer(e, ce) for e, ce in points]
        passes_s.append(time.perf_counter() - started)
    return median(passes_s) / len(points) * 1e6, outputs


def with_simpful(document: dict[str, Any]) -> Infer:
    import simpful

    system = simpful.FuzzySystem(show_banner=False, verbose=False)
    for variable in document["inputs"]:
        sets = [simpful.TriangleFuzzySet(*t["points"], term=t["name"]) for t in variable["terms"]]
        system.add_linguistic_variable(variable["name"], simpful.LinguisticVariable(sets))
    for term in document["outputs"][0]["terms"]:
        system.set_crisp_output_value(term["name"], term["points"][0])
    text = "IF (E IS {}) AND (CE IS {}) THEN (dU IS {})"
    system.add_rules([text.format(*rule) for rule in document["rules"]])

    def infer(e: float, ce: float) -> float:
        system.set_variable("E", e)
        system.set_variable("CE", ce)
        return float(system.Sugeno_inference(["dU"])["dU"])

    return infer


def with_pyfuzzylite(document: dict[str, Any]) -> Infer:
    import fuzzylite as fl

    inputs = [
        fl.InputVariable(
            v["name"], terms=[fl.Triangle(t["name"], *t["points"]) for t in v["terms"]]
        )
        for v in document["inputs"]
    ]
    constants = [fl.Constant(t["name"], t["points"][0]) for t in document["outputs"][0]["terms"]]
    output = fl.OutputVariable("dU", defuzzifier=fl.WeightedAverage(), terms=constants)
    text = "if E is {} and CE is {} then dU is {}"
    rules = [fl.Rule.create(text.format(*rule)) for rule in document["rules"]]
    block = fl.RuleBlock(conjunction=fl.Minimum(), activation=fl.General(), rules=rules)
    engine = fl.Engine(input_variables=inputs, output_variables=[output], rule_blocks=[block])

    def infer(e: float, ce: float) -> float:
        inputs[0].value, inputs[1].value = e, ce
        engine.process()
        return float(output.value.item())

    return infer


def with_scikit_fuzzy(document: dict[str, Any]) -> Infer:
    import numpy as np
    from skfuzzy import control, trimf

    def declare(kind: Any, described: dict[str, Any]) -> Any:
        """Seven evenly spaced triangles, on the smallest universe that holds them exactly."""
        step = described["high"] / 3
        variable = kind(np.arange(-4, 5) * step, described["name"])
        for place, term in enumerate(described["terms"], start=-3):
            variable[term["name"]] = trimf(variable.universe, (place + np.arange(-1, 2)) * step)
        return variable

    first, second = (declare(control.Antecedent, each) for each in document["inputs"])
    output = declare(control.Consequent, document["outputs"][0])
    rules = [control.Rule(first[e] & second[ce], output[du]) for e, ce, du in document["rules"]]
    # Its cache would answer the repeated points without inferring.
    simulation = control.ControlSystemSimulation(control.ControlSystem(rules), cache=False)

    def infer(e: float, ce: float) -> float:
        simulation.inputs({"E": e, "CE": ce})
        simulation.compute()
        return float(simulation.output["dU"])

    return infer


def main() -> None:
    task, results = json.load(sys.stdin), {}
    for name, build in (
        ("simpful", with_simpful),
        ("pyfuzzylite", with_pyfuzzylite),
        ("scikit-fuzzy", with_scikit_fuzzy),
    ):
        with redirect_stdout(io.StringIO()):
            inference_us, outputs = time_calls(build(task["rule_set"]), task["points"])
        results[name] = {
            "version": version(name),
            "inference_us": inference_us,
            "outputs": outputs,
            "same_method": build is not with_scikit_fuzzy,
        }
    json.dump(results, sys.stdout)


if __name__ == "__main__":
    main()
