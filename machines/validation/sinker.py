from collections.abc import Iterator

from machines.simulator import published
from machines.simulator.sinker_windows import Experiments
from machines.validation.figure import Figure, Kind, Target, figure, within

SEEDS = 3
CONTROLLERS = {"sinker": "fuzzy", "sinker-servo": "servo"}
BEST_TIMER_S = {3: 1.4, 1: 0.8}
"""By current, the sparking between jumps that sinks fastest, in steps of 0.2 s."""


def roughing() -> Iterator[Figure]:
    for scenario, name in CONTROLLERS.items():
        times_s = [Experiments(scenario, seed).roughing_s() for seed in range(SEEDS)]
        theirs = published.SINKER_ROUGH_S[scenario]
        yield figure(f"15 A to 5 mm, {name}", "s", theirs, times_s, "fitted", within(theirs, 10))


def finishing() -> Iterator[Figure]:
    """The servo's rows all count as fitted: carbon's constants were chosen with them in view."""
    share_at_6_a: list[float] = []
    for test in published.SINKER_TESTS:
        kind: Kind = "predicted" if share_at_6_a else "fitted"
        hour = f"{test.current_a:g} A for 1 h"
        depths_mm = []
        for (scenario, name), theirs in zip(CONTROLLERS.items(), test[1:], strict=True):
            depths_mm.append([Experiments(scenario, seed).hour_mm(test) for seed in range(SEEDS)])
            target = within(theirs, 10) if theirs else None
            own_kind = kind if scenario == "sinker" else "fitted"
            yield figure(
                f"{hour}, {name}", "mm", theirs or "stalls", depths_mm[-1], own_kind, target
            )

        shares = [servo / fuzzy for fuzzy, servo in zip(*depths_mm, strict=True)]
        their_share = round((test.servo_mm or 0.0) / test.fuzzy_mm, 2)
        target = Target("less than at 6 A", high=min(share_at_6_a)) if share_at_6_a else None
        yield figure(f"{hour}, servo over fuzzy", "", their_share, shares, "fitted", target)
        share_at_6_a = share_at_6_a or shares

        if timer_s := BEST_TIMER_S.get(int(test.current_a)):
            chosen = {"jump_every_s": timer_s}
            best = [
                Experiments("sinker-servo", seed, chosen).hour_mm(test) for seed in range(SEEDS)
            ]
            yield figure(f"{hour}, servo jumping every {timer_s:g} s", "mm", None, best, "tuned")
