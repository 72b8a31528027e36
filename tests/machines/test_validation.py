import json
import subprocess
import sys
from pathlib import Path

import pytest

from machines import validation
from machines.simulator import published
from machines.validation.tables import as_markdown

# Published beside the papers' figures, and explained in docs/validation.md.
KNOWN_MISSES = {
    "Adaptive reference: speed",
    "3 A for 1 h, fuzzy",
    "3 A for 1 h, servo",
    "1 A for 1 h, fuzzy",
}


@pytest.fixture(scope="module")
def figures():
    output = subprocess.check_output([sys.executable, "-m", "wedmweb", "validate", "--json"])
    return json.loads(output)["figures"]


def test_every_target_is_met_but_the_known_misses(figures):
    assert {figure["name"] for figure in figures if figure["met"] is False} == KNOWN_MISSES
    assert {figure["paper"] for figure in figures if figure["met"]} == set(validation.PAPERS)


def test_the_shipped_figures_are_todays(figures):
    """Another platform's arithmetic sends a seed down another path, so allow for the spread."""
    for fresh, shipped in zip(figures, validation.shipped(), strict=True):
        spread = shipped["high"] - shipped["low"] + 0.02 * abs(shipped["ours"])
        assert (fresh["name"], fresh["met"]) == (shipped["name"], shipped["met"])
        assert fresh["ours"] == pytest.approx(shipped["ours"], abs=spread), "run `make validation`"


def test_the_docs_show_the_shipped_figures():
    page = Path(__file__).parents[2] / "docs" / "validation.md"
    assert page.read_text(encoding="utf-8").endswith(as_markdown(validation.shipped()))


def test_the_corner_measurements_are_the_published_ones(shared):
    rows = (shared / "reference" / "corner_errors.csv").read_text().split()[1:]
    numbers = [tuple(float(cell) if cell else None for cell in row.split(",")) for row in rows]
    assert list(published.CORNER_TESTS) == numbers
