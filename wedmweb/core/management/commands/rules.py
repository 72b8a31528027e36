import csv
from typing import Any

from django.core.management.base import CommandParser

from controllers import fuzzy
from controllers.errors import InputError
from machines.files.tables import by_name, read_numbers
from machines.files.text import read_file
from wedmweb.core.management.base import PlainCommand
from wedmweb.reports.csv_files import as_text


class Command(PlainCommand):
    help = "Evaluate a rule set on a table of inputs, or print it as JSON."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        evaluate = actions.add_parser("eval", help="print the outputs for each row, as CSV")
        show = actions.add_parser("show", help="print the rule set as JSON, to copy and edit")
        for each in (evaluate, show):
            each.add_argument("ruleset", help=f"a JSON file, or {', '.join(fuzzy.BUILT_IN)}")
        evaluate.add_argument("inputs", help="CSV or XLSX: a header, and the inputs in order")

    def handle(self, *args: Any, action: str, ruleset: str, **options: Any) -> None:
        rule_set = fuzzy.load(ruleset)
        if action == "show":
            self.print_result(fuzzy.to_document(rule_set), as_json=True)
            return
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
