"""The paths that scenarios cut."""

import math

from machines.programs.path import Move, Toolpath

TEST_PART_TURNS_DEG = (90, 150, -120, 150, -60, -30, 120, 30, 60, 90)
TEST_PART_SIDE_MM = 12.0


def polyline(sides_mm: list[float], turns_deg: list[float]) -> Toolpath:
    """Straight sides from the origin along X, turning left between each and the next."""
    x, y, heading, moves = 0.0, 0.0, 0.0, []
    for line, (side_mm, turn_deg) in enumerate(zip(sides_mm, [0.0, *turns_deg], strict=True), 1):
        heading += math.radians(turn_deg)
        moves.append(
            Move(line, x, y, x + side_mm * math.cos(heading), y + side_mm * math.sin(heading))
        )
        x, y = moves[-1].x1, moves[-1].y1
    return Toolpath(moves)


def straight(length_mm: float) -> Toolpath:
    return polyline([length_mm], [])


def five_angles() -> Toolpath:
    """Each of the corner paper's five angles twice. Its own part has sides of about this length."""
    return polyline([TEST_PART_SIDE_MM] * (len(TEST_PART_TURNS_DEG) + 1), list(TEST_PART_TURNS_DEG))
