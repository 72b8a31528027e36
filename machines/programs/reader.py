"""Reads a program in the dialect that fits it, or says where and why none does."""

from dataclasses import dataclass, replace

from controllers.errors import InputError
from controllers.text import check_size, decode
from machines.programs.blocks import Block, Flow, parse_blocks
from machines.programs.dialects import DIALECTS, Dialect
from machines.programs.errors import ProgramError
from machines.programs.interpreter import Interpreter
from machines.programs.path import Toolpath

SMALLEST_PART_MM = 0.3


@dataclass(frozen=True)
class Reading:
    dialect: str
    path: Toolpath
    warnings: list[str]


def read_program(
    data: bytes, dialect: str | None = None, inch: bool = False, usual: str = "iso"
) -> Reading:
    """A named `dialect` is binding. Otherwise `usual` is tried first, and then the others.

    `inch` is the unit until the program says G20 or G21.
    """
    first = dialect or usual
    if first not in DIALECTS:
        raise InputError(f"unknown dialect {first}; known: {', '.join(DIALECTS)}")
    blocks = parse_blocks(decode(check_size(data)))
    try:
        return _read_as(blocks, DIALECTS[first], inch, guessing=False)
    except ProgramError as error:
        failure = error

    furthest = failure
    for other in (each for each in DIALECTS.values() if each.name != first):
        try:
            reading = _read_as(blocks, other, inch, guessing=True)
        except _ScaleError:
            continue
        except ProgramError as error:
            # The dialect that gets furthest is the likeliest, so its complaint is the useful one.
            if not dialect and error.line > furthest.line:
                furthest = ProgramError(error.line, f"{error.cause} (read as {other.name})")
            continue
        if dialect:
            raise ProgramError(failure.line, f"{failure.cause}. The file reads as {other.name}")
        warning = f"Read as {other.name}, where {other.summary}. As {first} it fails at {failure}."
        return replace(reading, warnings=[warning, *reading.warnings])
    raise furthest


class _ScaleError(ProgramError):
    """The dialect's scale makes nonsense of the part."""


def _read_as(blocks: list[Block], dialect: Dialect, inch: bool, guessing: bool) -> Reading:
    flow, interpreter = Flow(blocks), Interpreter(dialect, inch)
    try:
        for block in flow:
            interpreter.run(block)
    except ProgramError:
        if guessing:
            _check_scale(interpreter, dialect, guessing)
        raise
    if all(move.rapid for move in interpreter.moves):
        last_line = blocks[-1].line if blocks else 1
        raise ProgramError(last_line, "the program ends without a cut (G01, G02 or G03)")
    _check_scale(interpreter, dialect, guessing)
    path = Toolpath(interpreter.moves, interpreter.stops)
    return Reading(dialect.name, path, _warnings(flow, interpreter, dialect))


def _check_scale(interpreter: Interpreter, dialect: Dialect, guessing: bool) -> None:
    line = interpreter.first_bare_line
    if line is None or dialect.bare_number_mm is None:
        return
    # A file with both X10 and Y5.5 is far more likely to mean 10 mm than 10 µm.
    if guessing and interpreter.has_points:
        raise _ScaleError(line, "some lengths have a decimal point and some have none")
    moves = interpreter.moves
    if moves and max(Toolpath(m._replace(rapid=False) for m in moves).size_mm()) < SMALLEST_PART_MM:
        raise _ScaleError(line, "with numbers in µm, the part would be no larger than the wire")


def _warnings(flow: Flow, interpreter: Interpreter, dialect: Dialect) -> list[str]:
    found = dict(interpreter.warnings)
    if dialect.bare_number_mm and interpreter.first_bare_line and interpreter.has_points:
        text = "lengths without a point are taken as µm, although others have one"
        found[text] = interpreter.first_bare_line
    if flow.unreached:
        found["this comes after the program's end, and is not run"] = flow.unreached.line
    warnings = [f"Line {found[text]}: {text}." for text in sorted(found, key=found.__getitem__)]
    if interpreter.ignored:
        words = sorted(interpreter.ignored.items(), key=lambda item: (item[1], item[0]))
        listed = ", ".join(f"{word} (line {line})" for word, line in words[:20])
        more = f" and {len(words) - 20} more" if len(words) > 20 else ""
        warnings.append(f"Taken to have no effect on the path: {listed}{more}.")
    if not flow.ended_at:
        warnings.append("There is no M02 or M30: check that the file is complete.")
    return warnings
