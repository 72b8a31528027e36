"""CMA-ES over a rule set's knobs, and the verdict on what it finds."""

import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from controllers.fuzzy import RuleSet
from controllers.quantities import Parameter
from machines.tuning import knobs
from machines.tuning.goals import goal_of
from machines.tuning.trials import JUDGING_PLANTS, TUNING_PLANTS, Outcome, Plant, try_out

MINUTES = Parameter("minutes", "Time allowed", "min", 0.1, 30, 5)
FIRST_STEP = 0.35
SEARCH_SHARE = 0.72
"""Of the time allowed. The rest is for choosing among the best, and for judging."""
FINALISTS = 6
JUDGING_SEEDS = range(3000, 3005)
LEAST_GAIN_PCT = 0.5
MOST_COST = 0.05


class Tuned(NamedTuple):
    """`rule_set` is None where nothing found passed the judging; `verdict` says which."""

    rule_set: RuleSet | None
    verdict: dict[str, Any]


def tune(
    kind: str,
    rule_set: RuleSet,
    aim: str,
    minutes: float,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Tuned:
    """`on_progress` may raise, to cancel."""
    goal, started, allowed_s = goal_of(kind, aim), time.monotonic(), 60 * minutes

    def elapsed() -> float:
        return (time.monotonic() - started) / allowed_s

    def outcome(rules: RuleSet, plants: Sequence[Plant], seeds: Sequence[int]) -> Outcome:
        return try_out(kind, rules, goal, plants, seeds, lambda: on_progress(min(elapsed(), 0.99)))

    def scores(candidates: Sequence[Sequence[float]], seeds: Sequence[int]) -> list[float]:
        """Lower is better. All meet the same seeds, and so does the starting set."""
        start, found = outcome(rule_set, TUNING_PLANTS, seeds), []
        for candidate in candidates:
            ours = outcome(knobs.turned(rule_set, candidate), TUNING_PLANTS, seeds)
            found.append(ours.loss(goal, start) + ours.cost(goal, start) + ours.breaks)
        return found

    optimiser = _optimiser(knobs.count(rule_set))
    finalists: list[list[float]] = []
    while not finalists or elapsed() < SEARCH_SHARE:
        candidates = optimiser.ask()
        optimiser.tell(candidates, scores(candidates, [1000 + optimiser.countiter]))
        # The mean of a generation is steadier than its best, which may have been lucky.
        finalists.append(list(optimiser.result.xfavorite))
    finalists = finalists[::-2][:FINALISTS]
    _, best = min(
        zip(scores(finalists, range(2000, 2000 + len(finalists))), finalists, strict=True)
    )

    tuned = knobs.turned(rule_set, best)
    before, after = (outcome(each, JUDGING_PLANTS, JUDGING_SEEDS) for each in (rule_set, tuned))
    change_pct = 100 * (after.mean(goal) / max(before.mean(goal), 1e-9) - 1)
    gain_pct = change_pct if goal.higher_is_better else -change_pct
    if after.breaks:
        refusal = "The best set found broke the wire"
    elif after.cost(goal, before) > MOST_COST:
        refusal = "The best set found gave up too much else"
    else:
        refusal = "" if gain_pct >= LEAST_GAIN_PCT else "Nothing better was found"
    verdict = {
        "figure": goal.label,
        "unit": goal.unit,
        "before": before.mean(goal),
        "after": after.mean(goal),
        "gain_pct": gain_pct,
        "breaks_before": before.breaks,
        "breaks_after": after.breaks,
        "runs": after.tried,
        "sets_tried": int(optimiser.countevals),
        "wall_s": time.monotonic() - started,
        "refusal": refusal,
    }
    return Tuned(None if refusal else tuned, verdict)


def _optimiser(size: int) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # That it cannot plot.
        import cma

    options = {"bounds": [-knobs.LIMIT, knobs.LIMIT], "seed": 1, "verbose": -9}
    return cma.CMAEvolutionStrategy([0.0] * size, FIRST_STEP, options)
