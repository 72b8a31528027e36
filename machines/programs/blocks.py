"""From text to blocks of words, in the order that a control would run them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from machines.programs.errors import ProgramError

MOST_BLOCKS = 250_000
LONGEST_LINE = 2000
DEEPEST_CALL = 8

_COMMENT = re.compile(r"\([^()]*(?:\([^()]*\)[^()]*)*\)|;.*|^\s*%.*")
_WORD = re.compile(r"([A-Z])([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))")
_WORDS = re.compile(f"(?:{_WORD.pattern})*+")
_SPLIT_NUMBER = re.compile(r"[0-9.]\s+[0-9.]")


class Block(NamedTuple):
    """`words` keep their digits as written, since a decimal point changes the meaning."""

    line: int
    g_codes: list[float]
    m_codes: list[float]
    words: dict[str, str]
    optional: bool


def parse_blocks(text: str) -> list[Block]:
    if text.count("\n") > MOST_BLOCKS:
        raise ProgramError(MOST_BLOCKS + 1, f"a program may have at most {MOST_BLOCKS:,} lines")
    blocks = (_parse(number, line) for number, line in enumerate(text.split("\n"), start=1))
    return [block for block in blocks if block]


def _parse(line: int, text: str) -> Block | None:
    if len(text) > LONGEST_LINE:
        raise ProgramError(line, f"the line is longer than {LONGEST_LINE} characters")
    code = _COMMENT.sub("", text)
    if "(" in code:
        raise ProgramError(line, "a comment is opened with ( and never closed")
    if split := _SPLIT_NUMBER.search(code):
        raise ProgramError(line, f"a number has a space in it, at '{code[split.start() :][:12]}'")
    code = "".join(code.split()).upper().rstrip("%")
    optional = code.startswith("/")
    code = code.removeprefix("/")
    if not code:
        return None
    readable = _WORDS.match(code)
    if rest := code[readable.end() if readable else 0 :]:
        hint = "; decimals take a point" if rest[0] == "," else ""
        raise ProgramError(line, f"cannot read {rest[:20]!r}{hint}")

    block = Block(line, [], [], {}, optional)
    for letter, digits in _WORD.findall(code):
        if len(digits) > 24:
            raise ProgramError(line, f"the number after {letter} is too long")
        if letter == "G":
            block.g_codes.append(float(digits))
        elif letter == "M":
            block.m_codes.append(float(digits))
        elif letter in block.words:
            raise ProgramError(line, f"{letter} is given twice")
        else:
            block.words[letter] = digits
    return block


class Flow:
    """Follows M98 calls to their O numbers and M99 back, up to M02 or M30."""

    def __init__(self, blocks: list[Block]) -> None:
        self.ended_at: Block | None = None
        self.unreached: Block | None = None
        self._blocks = blocks
        self._steps = 0
        self._starts: dict[float, int] = {}
        for place, block in enumerate(blocks):
            if "O" in block.words:
                number = float(block.words["O"])
                if self._starts.setdefault(number, place) != place:
                    raise ProgramError(block.line, f"there is already a program O{number:g}")

    def __iter__(self) -> Iterator[Block]:
        return self._run(0, depth=0)

    def _run(self, start: int, depth: int) -> Iterator[Block]:
        blocks = self._blocks
        for place in range(start, len(blocks)):
            block = blocks[place]
            self._steps += 1
            if self._steps > MOST_BLOCKS:
                raise ProgramError(block.line, f"the program runs more than {MOST_BLOCKS:,} blocks")
            if place > start and "O" in block.words and (depth or self._has_moved(place)):
                raise ProgramError(block.line, "a new program starts before M02 or M99")
            yield block
            if 98 in block.m_codes:
                yield from self._call(block, depth + 1)
            if 2 in block.m_codes or 30 in block.m_codes:
                self.ended_at = block
                following = blocks[place + 1] if place + 1 < len(blocks) else None
                self.unreached = following if following and "O" not in following.words else None
            if self.ended_at or (depth and 99 in block.m_codes):
                return
            if 99 in block.m_codes:
                raise ProgramError(block.line, "M99 in the main program would repeat it for ever")
        if depth:
            raise ProgramError(blocks[start].line, "this subprogram does not end with M99")

    def _has_moved(self, place: int) -> bool:
        return any(block.g_codes or block.m_codes for block in self._blocks[:place])

    def _call(self, block: Block, depth: int) -> Iterator[Block]:
        if "P" not in block.words:
            raise ProgramError(block.line, "M98 needs P, the number of a subprogram")
        number, repeats = float(block.words["P"]), float(block.words.get("L", 1))
        if number not in self._starts:
            raise ProgramError(block.line, f"there is no subprogram O{number:g} in this file")
        if repeats < 0 or not repeats.is_integer():
            raise ProgramError(block.line, "L must be a whole number of repeats")
        if depth > DEEPEST_CALL:
            raise ProgramError(block.line, f"subprograms are nested more than {DEEPEST_CALL} deep")
        for _ in range(int(repeats)):
            if self.ended_at:
                return
            yield from self._run(self._starts[number], depth)
