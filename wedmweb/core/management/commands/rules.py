import csv
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from controllers import fuzzy
from controllers.errors import InputError
from controllers.strategies.base import kind_of
from controllers.text import read_file
from machines.files.rows import as_text
from machines.files.rule_files import FORMATS, load_rule_set
from machines.files.tables import by_name, read_numbers
from machines.tuning import MINUTES, tune
from wedmweb.core.management.base import PlainCommand


class Command(PlainCommand):
    help = "Evaluate, export or tune a rule set."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        evaluate = actions.add_parser("eval", help="print the outputs for each row, as CSV")
        export = actions.add_parser("export", help="write it in the format of the file's ending")
        tune = actions.add_parser("tune", help="tune it on the simulator, and print the verdict")
        for each in (evaluate, export, tune):
            each.add_argument("ruleset", help=f"a file, or {', '.join(fuzzy.BUILT_IN)}")
        evaluate.add_argument("inputs", help="CSV or XLSX: a header, and the inputs in order")
        export.add_argument("file", help=", ".join(f".{ending}" for ending in FORMATS))
        tune.add_argument("aim", help="speed, settling or error")
        tune.add_argument("--minutes", type=float, default=MINUTES.default)
        tune.add_argument("--out", dest="file", metavar="FILE", help="write the tuned set here")
        self.add_json_option(tune)

    def handle(self, *args: Any, action: str, ruleset: str, **options: Any) -> None:
        rule_set, warnings = load_rule_set(ruleset)
        for warning in warnings:
            self.stderr.write(f"Warning: {warning}")
        file = options.get("file")
        if file and Path(file).suffix[1:].lower() not in FORMATS:
            raise InputError(f"{file} must end in {', '.join(f'.{each}' for each in FORMATS)}")
        if action == "eval":
            self._evaluate(rule_set, options)
        elif action == "export":
            _write(rule_set, Path(options["file"]))
        else:
            tuned = tune(
                kind_of(rule_set), rule_set, options["aim"], MINUTES.check(options["minutes"])
            )
            if file and tuned.rule_set:
                _write(tuned.rule_set, Path(file))
            self.print_result({"source": "simulated", **tuned.verdict}, options["json"])

    def _evaluate(self, rule_set: fuzzy.RuleSet, options: dict[str, Any]) -> None:
        inputs = [variable.name for variable in rule_set.inputs]
        table = read_numbers(read_file(options["inputs"]), by_name(*inputs))
        if len(table.header) != len(inputs):
            raise InputError(
                f"the rule set takes {len(inputs)} inputs in the order {', '.join(inputs)}, "
                f"but the table's columns are {', '.join(table.header[:20])}"
            )
        writer = csv.writer(self.stdout, lineterminator="\n")
        writer.writerow(as_text(variable.name) for variable in rule_set.outputs)
        for row in table.values.tolist():
            writer.writerow(round(output, 12) + 0.0 for output in rule_set.evaluate(*row))


def _write(rule_set: fuzzy.RuleSet, path: Path) -> None:
    try:
        path.write_bytes(FORMATS[path.suffix[1:].lower()].write(rule_set))
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
