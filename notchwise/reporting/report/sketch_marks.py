"""What every sketch of a part has: its loads, its axes and its lengths."""

import cmath
import math
from collections.abc import Sequence

from notchwise.reporting.report.svg import Board, arc
from notchwise.reporting.report.words import number

WINDOW = 88  # half the side of a detail, in pixels


def length_text(length: float) -> str:
    return number(length, 5)


def frame_detail(board: Board, caption: str, enlarged: float) -> None:
    board.line([WINDOW * corner for corner in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j)], "frame")
    board.text(-1j * (WINDOW + 16), f"{caption}, enlarged ×{number(float(f'{enlarged:.2g}'))}")


def draw_loads(board: Board, end: float, up: int, loads: Sequence[str], angle: float | None) -> None:
    """At both ends, `end` pixels from the middle. `up` is the axis that runs up the view: 1 for y, and 2 for z."""
    turn = math.radians(angle or 0.0)
    in_view = math.cos(turn) if up == 1 else math.sin(turn)
    if "bending" not in loads or abs(in_view) < 1e-6:  # then any cross bending, or a rotating moment, is in view
        turns = angle is None and "bending" in loads
        across = -math.sin(turn) if up == 1 else math.cos(turn)
        in_view = 1.0 if turns else across if "cross_bending" in loads else 0.0
    bent = abs(in_view) > 1e-6
    for side in (1, -1):
        if "tension" in loads:
            board.arrow([side * (end + 44), side * (end + 90)], "load")
        if bent:
            # The stretched edge is pulled away from the part.
            bow = arc(end - 15, 53, 50, -50)
            if in_view < 0:
                bow = bow[::-1]
            board.arrow([complex(side * point.real, point.imag) for point in bow], "load")
        if "torsion" in loads:
            ring = [complex(end + 17 + 0.3 * p.real, p.imag) for p in arc(0, 22, 25, 325)]
            board.arrow([complex(side * point.real, side * point.imag) for point in ring], "load")
    for name, at in (("tension", 73 + 16j), ("bending", 44 + 56j), ("torsion", 44 - 56j)):
        if bent if name == "bending" else name in loads:
            board.text(end + at, name, kind="load-name")


def draw_axes(board: Board, origin: complex, across: str, up: str) -> None:
    for direction, name in ((1, across), (1j, up)):
        board.arrow([origin, origin + 24 * direction])
        board.text(origin + 33 * direction, name)


def draw_size(board: Board, end: float, top: float, across: str, length: float) -> None:
    """The largest width or diameter and the length of a part that reaches `end` and `top` pixels from the middle."""
    below = -1j * (max(top, 40) + 44)
    for side in (1, -1):
        board.line([side * end - 1j * (top + 4), side * end + below - 5j])
        board.head(side * end + below, side)
    board.line([below - end, below + end])
    board.text(below - 11j, f"{length_text(length)} long, {across} across")


class Numbering:
    """Labels on leaders, each put where it is clear of those before it."""

    def __init__(self, board: Board) -> None:
        self._board, self._taken = board, list[complex]()

    def mark(self, tip: complex, direction: complex, words: str, kind: str = "thin") -> None:
        turns = (cmath.rect(1, math.radians(turn)) for turn in (0, 30, -30, 60, -60))
        offsets = sorted(
            (reach * turn for turn in turns for reach in (30, 48, 66)), key=lambda offset: round(abs(offset))
        )
        places = [tip + offset * direction for offset in offsets]
        at = next((each for each in places if all(abs(each - other) > 20 for other in self._taken)), places[0])
        self._taken.append(at)
        self._board.arrow([at + 9 * (tip - at) / abs(tip - at), tip], kind)
        self._board.text(at, words, kind="notch-number" if kind == "thin" else "load-name")
