"""A toolpath as it is stored, and as it is drawn."""

import json
import math
import zlib
from typing import Any

from machines.programs.path import Move, Stop, Toolpath

FORMAT = 1
DEGREES_PER_STEP = 4
MOST_POINTS = 50_000


def pack(path: Toolpath) -> bytes:
    document = {"format": FORMAT, "moves": path.moves, "stops": path.stops}
    return zlib.compress(json.dumps(document).encode())


def unpack(data: bytes) -> Toolpath:
    document = json.loads(zlib.decompress(data))
    if document["format"] != FORMAT:
        raise ValueError(f"toolpath format {document['format']} is newer than this version")
    return Toolpath(
        (Move(*move) for move in document["moves"]), (Stop(*stop) for stop in document["stops"])
    )


def outline(path: Toolpath) -> dict[str, Any]:
    """Points of the cuts (x, y, distance cut, line) and the rapids (x, y). None lifts the pen."""
    turning_deg = sum(abs(math.degrees(move.sweep)) for move in path.cuts)
    step_deg = max(DEGREES_PER_STEP, turning_deg / MOST_POINTS)
    cuts: list[tuple[float, ...] | None] = []
    rapids: list[tuple[float, ...] | None] = []
    distance_mm, pen_down = 0.0, False
    for move in path.moves:
        if move.rapid:
            rapids += [_rounded(move.x0, move.y0), _rounded(move.x1, move.y1), None]
            pen_down = False
            continue
        if not pen_down:
            cuts += [None] if cuts else []
            cuts.append(_rounded(move.x0, move.y0, distance_mm, move.line))
            pen_down = True
        for share, x, y in move.polyline(step_deg):
            cuts.append(_rounded(x, y, distance_mm + share * move.length_mm, move.line))
        distance_mm += move.length_mm
    return {"cuts": cuts, "rapids": rapids}


def _rounded(*numbers: float) -> tuple[float, ...]:
    return tuple(round(number, 4) for number in numbers)
