from collections.abc import Iterator
from statistics import fmean

from machines.simulator.published import THICKNESS_BEST_MM2_MIN
from machines.simulator.scenarios import simulate
from machines.validation.figure import Figure, Kind, at_least, figure, within
from machines.validation.sampling import over_seeds

SEEDS = 20
OF_SEEDS = f"of {SEEDS} seeds"


def _count(name: str, published: str, outcomes: list[bool], kind: Kind) -> Figure:
    return figure(name, OF_SEEDS, published, [sum(outcomes)], kind, at_least(18))


def breaking() -> Iterator[Figure]:
    fixed = over_seeds("thickness-fixed", {}, SEEDS)["wire_breaks"]
    yield _count("Fixed settings break the wire", "breaks", list(map(bool, fixed)), "predicted")
    high = over_seeds("thickness-constant", {"abnormal_ref": 0.55}, SEEDS)["wire_breaks"]
    yield _count("Constant 0.55 breaks the wire", "breaks", list(map(bool, high)), "fitted")


def surviving() -> Iterator[Figure]:
    speeds = []
    methods: tuple[tuple[str, str, Kind], ...] = (
        ("Adaptive reference", "thickness", "fitted"),
        ("Constant 0.42", "thickness-constant", "predicted"),
        ("63 V servo", "thickness-servo", "predicted"),
    )
    for name, scenario, kind in methods:
        ours = over_seeds(scenario, {}, SEEDS)
        speeds.append(ours["speed_mm2_min"])
        yield _count(
            f"{name} survives", "survives", [not each for each in ours["wire_breaks"]], kind
        )
        best = THICKNESS_BEST_MM2_MIN if scenario == "thickness" else None
        target = within(best, 10) if best else None
        yield figure(f"{name}: speed", "mm²/min", best, speeds[-1], "predicted", target)
    ranked = [first > second > third for first, second, third in zip(*speeds, strict=True)]
    yield _count("Speed ranks adaptive, constant 0.42, servo", "so ranked", ranked, "predicted")


def plain_cut() -> Iterator[Figure]:
    runs = (simulate("thickness", {"step_to_mm": 30}, seed) for seed in range(SEEDS))
    shares = [100 * fmean(run.series.columns["abnormal_ref"] == 0.55) for run in runs]
    yield figure(
        "Plain 30 mm cut: reference at 0.55", "% of time", None, shares, "predicted", at_least(95)
    )
