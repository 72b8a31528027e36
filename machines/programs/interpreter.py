"""Runs blocks as one dialect would, and collects the moves."""

from machines.programs import arcs
from machines.programs.blocks import Block
from machines.programs.dialects import Dialect
from machines.programs.errors import ProgramError
from machines.programs.path import Move, Stop

FARTHEST_MM = 5000.0
LARGEST_BARE_MM = 1000.0

_MOTIONS = (0, 1, 2, 3)
_EXCLUSIVE = ({0, 1, 2, 3, 4, 92}, {20, 21}, {90, 91}, {90.1, 91.1})
_HARMLESS_G = {17, 40, 50, 61, 64, 94, 95}
_WORK_OFFSETS = {54, 55, 56, 57, 58, 59}
_FLOW_M = {0, 1, 2, 30, 98, 99}
_HARMLESS_LETTERS = set("NODH")
_IGNORED_LETTERS = set("EFSTZ")
_GEOMETRY_LETTERS = set("XYIJR")


class Interpreter:
    """Coordinates stay those of the program's start: a later G92 shifts the words, not the part."""

    def __init__(self, dialect: Dialect, inch: bool) -> None:
        self.moves: list[Move] = []
        self.stops: list[Stop] = []
        self.warnings: dict[str, int] = {}
        """Each warning, with the first line that earned it."""
        self.ignored: dict[str, int] = {}
        self.first_bare_line: int | None = None
        """The first length whose size depends on the dialect."""
        self.has_points = False

        self._dialect = dialect
        self._unit_mm = 25.4 if inch else 1.0
        self._motion: float | None = None
        self._relative = False
        self._absolute_centres = dialect.absolute_centres
        self._work_offset = 54.0
        self._at = {"X": 0.0, "Y": 0.0}
        self._shift = {"X": 0.0, "Y": 0.0}
        self._cut_mm = 0.0

    def run(self, block: Block) -> None:
        if len(block.g_codes) > 1:
            self._check_exclusive(block)
        for code in block.g_codes:
            self._set_mode(block, code)
        for letter in block.words.keys() - _GEOMETRY_LETTERS:
            self._check_letter(block, letter)
        if block.optional:
            self._warn(block, "blocks that start with / are run, as with block delete off")

        if 92 in block.g_codes:
            self._set_position(block)
        elif 4 not in block.g_codes and not _GEOMETRY_LETTERS.isdisjoint(block.words):
            self._move(block)

        for code in block.m_codes:
            if code == 0 and self._cut_mm:
                self.stops.append(Stop(self._cut_mm, block.line))
            elif code not in _FLOW_M:
                self.ignored.setdefault(f"M{code:02g}", block.line)

    def _check_exclusive(self, block: Block) -> None:
        for group in _EXCLUSIVE:
            if len(together := group.intersection(block.g_codes)) > 1:
                names = " and ".join(f"G{code:02g}" for code in sorted(together))
                raise ProgramError(block.line, f"{names} cannot share a block")

    def _set_mode(self, block: Block, code: float) -> None:
        if code in _MOTIONS:
            self._motion = code
        elif code in (20, 21):
            self._unit_mm = 25.4 if code == 20 else 1.0
        elif code in (90, 91):
            self._relative = code == 91
        elif code in (90.1, 91.1):
            self._absolute_centres = code == 90.1
        elif code in (41, 42):
            self._warn(block, "wire offset (G41, G42) is not applied: the path is as programmed")
        elif code in _WORK_OFFSETS:
            if self.moves and code != self._work_offset:
                raise ProgramError(block.line, f"G{code:g} moves to an origin set on the machine")
            self._work_offset = code
        elif code in self._dialect.own_codes:
            self.ignored.setdefault(f"G{code:02g}", block.line)
        elif code not in _HARMLESS_G and code not in (4, 92):
            raise ProgramError(block.line, f"G{code:02g} is not supported, and may change the path")

    def _check_letter(self, block: Block, letter: str) -> None:
        if letter in _IGNORED_LETTERS:
            self.ignored.setdefault(letter, block.line)
        elif letter in "UVA":
            if float(block.words[letter]) and not (letter == "U" and 4 in block.g_codes):
                raise ProgramError(block.line, f"{letter} tilts the wire; taper is not supported")
        elif letter not in _HARMLESS_LETTERS:
            expected = letter in "PL" and (98 in block.m_codes or 4 in block.g_codes)
            if not expected:
                raise ProgramError(
                    block.line, f"{letter} is not supported, and may change the path"
                )

    def _set_position(self, block: Block) -> None:
        given = {axis: self._length(block, axis) for axis in "XY" if axis in block.words}
        bare = not given and not block.words.keys() & set("ZUV")
        for axis, value in ({"X": 0.0, "Y": 0.0} if bare else given).items():
            if not self.moves:
                self._at[axis] = value
            self._shift[axis] = self._at[axis] - value

    def _move(self, block: Block) -> None:
        if self._motion is None:
            raise ProgramError(block.line, "a coordinate comes before any G00, G01, G02 or G03")
        end = dict(self._at)
        for axis in "XY":
            if axis in block.words:
                origin = self._at[axis] if self._relative else self._shift[axis]
                end[axis] = origin + self._length(block, axis)
                if abs(end[axis]) > FARTHEST_MM:
                    cause = f"{axis} goes to {end[axis]:g} mm, beyond ±{FARTHEST_MM:g} mm"
                    raise ProgramError(block.line, cause)
        move = Move(block.line, self._at["X"], self._at["Y"], end["X"], end["Y"], not self._motion)
        if self._motion >= 2:
            move = self._arc(block, move)
        elif not block.words.keys().isdisjoint("IJR"):
            raise ProgramError(block.line, "I, J and R belong to an arc (G02 or G03)")
        self._at = end
        length_mm = move.length_mm
        if length_mm >= arcs.SAME_POINT_MM:
            self.moves.append(move)
            self._cut_mm += 0.0 if move.rapid else length_mm

    def _arc(self, block: Block, chord: Move) -> Move:
        clockwise, has_centre = self._motion == 2, not block.words.keys().isdisjoint("IJ")
        if has_centre == ("R" in block.words):
            raise ProgramError(block.line, "an arc needs either I and J, or R")
        if not has_centre:
            return arcs.of_radius(chord, self._length(block, "R"), clockwise)
        origin = self._shift if self._absolute_centres else self._at
        if self._absolute_centres and not block.words.keys() >= {"I", "J"}:
            raise ProgramError(block.line, "an absolute centre needs both I and J")
        cx, cy = origin["X"] + self._length(block, "I"), origin["Y"] + self._length(block, "J")
        return arcs.about_centre(chord, cx, cy, clockwise)

    def _length(self, block: Block, letter: str) -> float:
        digits = block.words.get(letter, "0")
        number = float(digits)
        if "." in digits or not number:
            self.has_points = self.has_points or bool(number)
            return number * self._unit_mm
        self.first_bare_line = self.first_bare_line or block.line
        if self._dialect.bare_number_mm is None:
            if abs(number * self._unit_mm) >= LARGEST_BARE_MM:
                raise ProgramError(
                    block.line,
                    f"{letter}{digits} would be {number * self._unit_mm:g} mm; "
                    f"write {letter}{digits}. with a point if that is meant",
                )
            return number * self._unit_mm
        if self._unit_mm != 1.0:
            raise ProgramError(block.line, f"in inches, {letter}{digits} needs a decimal point")
        return number * self._dialect.bare_number_mm

    def _warn(self, block: Block, text: str) -> None:
        self.warnings.setdefault(text, block.line)
