"""Runs the validation, and stores its figures for the product's page and in the docs."""

import json
import subprocess
import sys
from pathlib import Path

from machines.validation import SHIPPED
from machines.validation.tables import as_markdown

PAGE = Path(__file__).parents[1] / "docs" / "validation.md"
MARK = "<!-- `make validation` writes all that follows. -->\n\n"


def main() -> None:
    output = subprocess.check_output([sys.executable, "-m", "wedmweb", "validate", "--json"])
    figures = json.loads(output)["figures"]
    lines = ",\n".join(json.dumps(figure, ensure_ascii=False) for figure in figures)
    SHIPPED.write_text(f'{{"figures": [\n{lines}\n]}}\n', encoding="utf-8")
    introduction = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    PAGE.write_text(introduction + MARK + as_markdown(figures), encoding="utf-8")


if __name__ == "__main__":
    main()
