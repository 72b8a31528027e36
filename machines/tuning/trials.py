"""Runs a goal's cuts with a rule set, on plants that differ from the usual one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from controllers.fuzzy import RuleSet
from machines.simulator.runs import Setup, run
from machines.tuning.goals import Figures, Goal
from machines.work import WireWork

Plant = dict[str, float]
"""Factors on the constants. One that a machine does not have is passed over."""

# Tuning sees weaker flushing than judging does, which buys a margin against breaking the wire.
TUNING_PLANTS: tuple[Plant, ...] = (
    {
        "specific_energy_j_mm3": 1.06,
        "ignition_delay_us": 0.9,
        "flushing": 0.95,
        "gap_noise_um": 1.25,
        "debris_per_s": 1.1,
    },
    {
        "specific_energy_j_mm3": 0.94,
        "ignition_delay_us": 1.12,
        "flushing": 0.93,
        "debris_per_s": 0.9,
    },
)
JUDGING_PLANTS: tuple[Plant, ...] = (
    {
        "specific_energy_j_mm3": 1.03,
        "ignition_delay_us": 1.08,
        "gap_noise_um": 1.15,
        "debris_per_s": 1.05,
    },
    {"specific_energy_j_mm3": 0.97, "transition_um": 1.05, "debris_um": 1.3, "clearing_per_s": 1.1},
    {"overcut_mm": 1.2, "delay_growth_um": 0.95, "flushing": 1.03, "drive_lag_s": 1.3},
)


class Outcome(NamedTuple):
    """The figures of each run of the goal's cuts, and the wire breaks in those and its guards."""

    runs: list[Figures]
    breaks: int
    tried: int

    def mean(self, goal: Goal) -> float:
        return fmean(figures[goal.figure] for figures in self.runs)

    def loss(self, goal: Goal, start: "Outcome") -> float:
        """In logarithms, so that one run that never settles does not outweigh all the others."""
        ours, theirs = (
            fmean(math.log(max(figures[goal.figure], 1e-3)) for figures in each.runs)
            for each in (self, start)
        )
        return theirs - ours if goal.higher_is_better else ours - theirs

    def cost(self, goal: Goal, start: "Outcome") -> float:
        return fmean(map(goal.cost, self.runs, start.runs))


def try_out(
    kind: str,
    rule_set: RuleSet,
    goal: Goal,
    plants: Sequence[Plant],
    seeds: Sequence[int],
    on_run: Callable[[], None],
) -> Outcome:
    def results(setups: list[Setup]) -> list[Figures]:
        found = []
        for place, plant in enumerate(plants):
            for setup in setups:
                for seed in seeds:
                    on_run()
                    found.append(
                        _figures(_on(plant, setup), seed * len(plants) + place, {kind: rule_set})
                    )
        return found

    runs, guards = results(goal.cuts()), results(goal.guards())
    return Outcome(
        runs, sum(int(each.get("wire_breaks", 0)) for each in runs + guards), len(runs + guards)
    )


def _on(plant: Plant, setup: Setup) -> Setup:
    constants = setup.profile.constants
    changed = {
        name: getattr(constants, name) * by
        for name, by in plant.items()
        if hasattr(constants, name)
    }
    # A set that stalls the cut must not run for hours.
    return replace(
        setup.with_constants(replace(constants, **changed)), duration_s=min(setup.duration_s, 600)
    )


def _figures(setup: Setup, seed: int, rule_sets: dict[str, RuleSet]) -> Figures:
    """A figure that a run lacks, such as its settling time, counts as the run's whole length."""
    result = run(setup, seed, rule_sets).figures
    figures = {name: setup.duration_s if value is None else value for name, value in result.items()}
    work, advance_mm = setup.work, figures["advance_mm"]
    done = (
        work.thickness.area_mm2(0, advance_mm) if isinstance(work, WireWork) else 1000 * advance_mm
    )
    return figures | {
        "whole_rate": 60 * done / figures["simulated_s"],
        "programmed_mm_min": setup.control.values.get("feed_mm_min", 0.0),
    }
