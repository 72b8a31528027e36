from collections.abc import Iterator
from statistics import fmean

from machines.simulator.published import CORNER_TESTS, CornerTest
from machines.validation.figure import Figure, Kind, at_most, figure
from machines.validation.sampling import over_seeds

SEEDS = 3
PART_CONDITIONS = ((50, 160), (21, 175), (50, 40))

Errors = dict[CornerTest, list[float]]


def _errors(scenario: str, tests: list[CornerTest]) -> Errors:
    names = ("thickness_mm", "speed_mm2_min", "angle_deg")
    return {
        test: over_seeds(scenario, {name: getattr(test, name) for name in names}, SEEDS)[
            "corner_error_um"
        ]
        for test in tests
    }


def errors() -> Iterator[Figure]:
    plain = _errors("corner-plain", list(CORNER_TESTS))
    controlled = _errors("corner", [test for test in CORNER_TESTS if test.controlled_um])
    groups: tuple[tuple[str, Errors, tuple[int, ...], Kind, float | None], ...] = (
        ("Plain", plain, (50, 21), "fitted", None),
        ("Plain", plain, (43, 30), "predicted", 10),
        ("Controlled", controlled, (50,), "fitted", None),
        ("Controlled", controlled, (21,), "predicted", 15),
    )
    details = []
    for name, ours, thicknesses, kind, limit in groups:
        theirs = {
            test: (test.plain_um if ours is plain else test.controlled_um or 0.0)
            for test in ours
            if test.thickness_mm in thicknesses
        }
        misses = [
            100 * fmean(abs(ours[test][seed] / error_um - 1) for test, error_um in theirs.items())
            for seed in range(SEEDS)
        ]
        title = f"{name} at {' and '.join(map(str, thicknesses))} mm: mean miss"
        yield figure(title, "%", None, misses, kind, at_most(limit) if limit else None)
        for test, error_um in theirs.items():
            title = "{}, {} mm, {} mm²/min, {}°".format(name, *test[:3])
            details.append(figure(title, "µm", error_um, ours[test], kind, detail=True))

    ratios = [
        fmean(controlled[test][seed] / plain[test][seed] for test in controlled)
        for seed in range(SEEDS)
    ]
    published = round(fmean((test.controlled_um or 0.0) / test.plain_um for test in controlled), 2)
    yield figure("Controlled over plain error: mean", "", published, ratios, "fitted", at_most(0.5))
    yield from details


def cutting_time() -> Iterator[Figure]:
    for thickness_mm, speed in PART_CONDITIONS:
        chosen = {"thickness_mm": thickness_mm, "speed_mm2_min": speed}
        # At a programmed feed, the plain cut takes the same time on every seed.
        (plain_s,) = over_seeds("corner-part-plain", chosen, 1)["simulated_s"]
        longer = [
            100 * (s / plain_s - 1) for s in over_seeds("corner-part", chosen, 2)["simulated_s"]
        ]
        title = f"Extra time on the test part, {thickness_mm} mm, {speed} mm²/min"
        yield figure(title, "%", "at most 10", longer, "predicted", at_most(10))
