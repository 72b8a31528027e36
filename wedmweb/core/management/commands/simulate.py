import csv
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from controllers import fuzzy
from controllers.errors import InputError
from machines.files.rule_files import load_rule_set
from machines.simulator.runs import Run
from machines.simulator.scenarios import SCENARIOS, simulate
from wedmweb.core.management.base import PlainCommand


class Command(PlainCommand):
    help = "Run one closed-loop scenario on the simulator, as fast as it can go."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("scenario", help=", ".join(SCENARIOS))
        parser.add_argument("--seed", type=int, default=0)
        parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
        parser.add_argument(
            "--rules",
            action="append",
            default=[],
            metavar="KIND=FILE",
            help="instead of a built-in set",
        )
        parser.add_argument("--csv", metavar="FILE", help="write the signals here")
        self.add_json_option(parser)

    def handle(self, *args: Any, scenario: str, seed: int, **options: Any) -> None:
        rules = dict(map(_rule_set, options["rules"]))
        run = simulate(scenario, dict(map(_setting, options["set"])), seed, rules)
        if options["csv"]:
            _write_csv(Path(options["csv"]), run)
        result = {"scenario": scenario, "source": "simulated", "seed": seed, **run.figures}
        self.print_result(result, options["json"])


def _setting(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise InputError(f"--set {text}: write NAME=VALUE, with a number as the value") from None


def _rule_set(text: str) -> tuple[str, fuzzy.RuleSet]:
    kind, _, file = text.partition("=")
    if not file:
        raise InputError(f"--rules {text}: write KIND=FILE, as in power=mine.json")
    return kind, load_rule_set(file)[0]


def _write_csv(path: Path, run: Run) -> None:
    try:
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["time_s", *run.series.columns, "source"])
            for row in zip(run.series.time, *run.series.columns.values(), strict=True):
                writer.writerow(
                    [*(f"{value:.7g}".replace("nan", "") for value in row), "simulated"]
                )
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
