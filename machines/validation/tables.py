"""The figures as rows of text, for the terminal, the docs and the page alike."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from machines.validation import PAPERS

HEADINGS = ("Figure", "Paper", "Ours", "Spread over seeds", "Kind", "Target", "Result")


class Table(NamedTuple):
    title: str
    rows: list[tuple[str, ...]]
    details: list[tuple[str, ...]]


def tables(figures: Sequence[dict[str, Any]]) -> Iterator[Table]:
    for paper, title in PAPERS.items():
        if own := [figure for figure in figures if figure["paper"] == paper]:
            rows, details = (
                [_row(f) for f in own if f["detail"] == each] for each in (False, True)
            )
            yield Table(title, rows, details)


def as_markdown(figures: Sequence[dict[str, Any]]) -> str:
    lines = []
    for table in tables(figures):
        lines += [f"## {table.title}", "", *_aligned(HEADINGS, table.rows), ""]
        if table.details:
            details = [row[:5] for row in table.details]
            lines += ["### Each measurement", "", *_aligned(HEADINGS[:5], details), ""]
    return "\n".join(lines)


def _row(figure: dict[str, Any]) -> tuple[str, ...]:
    unit, runs = figure["unit"], figure["runs"]
    spread = f"{_text(figure['low'])} to {_text(figure['high'])} ({runs})" if runs > 1 else ""
    return (
        f"{figure['name']} ({unit})" if unit else figure["name"],
        _text(figure["published"]),
        _text(figure["ours"]),
        spread,
        figure["kind"],
        figure["target"],
        {True: "met", False: "missed", None: ""}[figure["met"]],
    )


def _text(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or "–"
    return f"{value:.3g}" if abs(value) < 100 else f"{value:.4g}"


def _aligned(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    lines = [headings, ["-" * width for width in widths], *rows]
    return ["| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines]
