from concurrent.futures import ProcessPoolExecutor
from typing import Any

from django.core.management.base import CommandParser

from machines import validation
from machines.validation.tables import as_markdown
from wedmweb.core.management.base import PlainCommand


class Command(PlainCommand):
    help = "Set our simulated figures beside the papers'. Takes about a minute."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--paper", choices=validation.PAPERS, help="only this one")
        self.add_json_option(parser)

    def handle(self, *args: Any, paper: str | None, **options: Any) -> None:
        parts = [part for part in validation.PARTS if part.startswith(paper or "")]
        with ProcessPoolExecutor() as pool:
            figures = [figure for part in pool.map(validation.run_part, parts) for figure in part]
        if options["json"]:
            self.print_result({"source": "simulated", "figures": figures}, as_json=True)
        else:
            self.stdout.write(f"All of ours are simulated.\n\n{as_markdown(figures)}")
