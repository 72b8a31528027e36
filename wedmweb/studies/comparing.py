"""One run of a comparison, and the table and plots that its runs add up to."""

from collections.abc import Callable
from statistics import fmean
from typing import Any, NamedTuple

from controllers import fuzzy, strategies
from controllers.strategies.base import Process
from machines.cuts import Control
from machines.simulator.profiles import PROFILES
from machines.simulator.runs import Setup, run
from wedmweb.history.rollups import means
from wedmweb.rules.models import RuleSetVersion
from wedmweb.studies.models import Comparison, Trial

POINTS = 500
PLOTTED = {
    Process.WIRE: (
        "position_mm",
        "speed_mm2_min",
        "power_w",
        "abnormal_ratio",
        "off_time_us",
        "gap_voltage_v",
    ),
    Process.SINKER: ("position_mm", "sinking_um_min", "arc_ratio", "gap_voltage_v"),
}


class Measure(NamedTuple):
    figure: str
    label: str
    decimals: int


MEASURES = (
    Measure("speed_mm2_min", "Speed (mm²/min)", 1),
    Measure("settle_s", "Settling (s)", 1),
    Measure("feed_ripple_mm_min", "Feed ripple (mm/min)", 3),
    Measure("advance_mm", "Advance (mm)", 3),
    Measure("corner_error_um", "Mean corner error (µm)", 1),
    Measure("worst_corner_error_um", "Worst corner error (µm)", 1),
    Measure("jumps", "Flushing jumps", 0),
)


def run_trial(trial: Trial, on_progress: Callable[[float], None]) -> dict[str, Any]:
    """The figures of every run are kept, and the signals of the first seed's."""
    comparison = Comparison.objects.get(pk=trial.study_id)
    entry, profile = comparison.entries[int(trial.key)], PROFILES[comparison.type]
    # A plain straight cut has a steady state to settle to.
    steady = comparison.shape == Comparison.Shape.STRAIGHT and not (
        comparison.thickness_steps or comparison.stages
    )
    setup = Setup(
        profile, comparison.work(), Control(*entry["control"]), 60 * comparison.duration_min, steady
    )
    rule_sets = RuleSetVersion.objects.filter(pk__in=entry["rule_versions"]).loaded()
    rule_sets |= {
        kind: fuzzy.from_document(each) for kind, each in entry.get("documents", {}).items()
    }
    result = run(setup, trial.seed, rule_sets, on_progress)
    series = result.series
    plotted = (
        means(series, PLOTTED[profile.process], series.time[-1] / POINTS).as_json()
        if trial.seed == 0
        else None
    )
    return {"figures": result.figures, "plotted": plotted}


def labels(comparison: Comparison) -> list[str]:
    controls = [(entry, Control(*entry["control"])) for entry in comparison.entries]
    return [
        entry.get("label") or strategies.label(each.strategy, each.corner is not None)
        for entry, each in controls
    ]


def results(comparison: Comparison) -> dict[str, Any]:
    """From the runs that have ended so far."""
    runs: list[list[dict[str, Any]]] = [[] for _ in comparison.entries]
    for trial in comparison.study.trials.all():
        if trial.result:
            runs[int(trial.key)].append(trial.result)
    figures = [[result["figures"] for result in own] for own in runs]

    rows = [("Runs", [(f"{len(own)} of {comparison.seeds}", "") for own in figures])]
    rows.append(("Finished the work", [_count(own, "finished") for own in figures]))
    if not comparison.stages:
        rows.append(("Wire breaks", [_count(own, "wire_breaks") for own in figures]))
    finished_s = [[each["simulated_s"] for each in own if each["finished"]] for own in figures]
    rows.append(("Time to finish (s)", [_spread(own, 0) for own in finished_s]))
    for measure in MEASURES:
        values = [
            [each[measure.figure] for each in own if each.get(measure.figure) is not None]
            for own in figures
        ]
        if any(values):
            rows.append((measure.label, [_spread(own, measure.decimals) for own in values]))

    plotted = [
        own[0]["plotted"] | {"broke": bool(own[0]["figures"].get("wire_breaks"))} if own else None
        for own in runs
    ]
    return {"rows": rows, "plotted": plotted}


def _count(figures: list[dict[str, Any]], name: str) -> tuple[str, str]:
    return f"{sum(each[name] for each in figures)} of {len(figures)}" if figures else "–", ""


def _spread(values: list[float], decimals: int) -> tuple[str, str]:
    """The mean, and the lowest to the highest."""
    if not values:
        return "–", ""
    mean, low, high = (
        f"{value:.{decimals}f}" for value in (fmean(values), min(values), max(values))
    )
    return mean, f"{low} to {high}" if low != high else ""
