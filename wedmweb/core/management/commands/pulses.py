from typing import Any

from django.core.management.base import CommandParser

from controllers.quantities import resolve
from controllers.signals.pulses import THRESHOLDS, classify
from controllers.text import read_file
from machines.files.captures import OPTIONS, read_capture
from wedmweb.core.management.base import PlainCommand
from wedmweb.pulses.listing import each_pulse


class Command(PlainCommand):
    help = "Class the discharges in a capture of gap voltage and current."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="CSV or XLSX with time, voltage and current")
        for each in (*OPTIONS, *THRESHOLDS):
            text = f"{each.label} ({each.unit}). {each.help}"
            flag = "--" + each.name.replace("_", "-")
            parser.add_argument(flag, type=float, metavar="N", default=each.default, help=text)
        parser.add_argument("--each", action="store_true", help="list every pulse as well")
        self.add_json_option(parser)

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        of_file, thresholds = (
            resolve(group, {each.name: options[each.name] for each in group})
            for group in (OPTIONS, THRESHOLDS)
        )
        capture = read_capture(read_file(file), **of_file)
        found = classify(*capture, thresholds)
        listed = each_pulse(found, capture.period_s) if options["each"] else []
        if options["json"]:
            extra = {"each": listed} if options["each"] else {}
            self.print_result({**found.summary, "warnings": found.warnings, **extra}, as_json=True)
            return
        self.print_result(found.summary, as_json=False)
        for pulse in listed:
            self.stdout.write(
                "{start_us:12.2f} µs  {kind:<7}delay {delay_us:.2f} µs".format(**pulse)
            )
        for warning in found.warnings:
            self.stdout.write(f"Warning: {warning}")
