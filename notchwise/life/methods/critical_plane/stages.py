"""What a long search says about its progress."""

import math
import time

from notchwise.core.progress import PROGRESS

_SLOW = 20_000  # points times samples, which take about a third of a second
_PAUSE = 1.0  # seconds between reports

_reported_at = -math.inf


def is_slow(points: int, samples: int) -> bool:
    """Whether a search is long enough to report."""
    return points * samples > _SLOW


def report(stage: str) -> None:
    """Say what the search is doing, unless it has only just done so."""
    global _reported_at
    if time.monotonic() - _reported_at >= _PAUSE:
        _reported_at = time.monotonic()
        PROGRESS.info("critical-plane: %s", stage)
