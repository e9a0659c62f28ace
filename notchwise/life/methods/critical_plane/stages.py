"""What a long search says about its progress."""

import math
from time import monotonic

from notchwise.core.progress import PROGRESS

_SLOW = 20_000  # points times samples, which take about a third of a second
_PAUSE = 1.0  # seconds between reports
_IDLE = 30.0  # seconds without one, after which a search is taken to be a new one

_reported_at = -math.inf


def is_slow(points: int, samples: int) -> bool:
    """Whether a search is long enough to report."""
    return points * samples > _SLOW


def report(stage: str) -> None:
    """Say what the search is doing, about once a second, and not in its first."""
    global _reported_at
    waited = monotonic() - _reported_at
    if waited >= _PAUSE:
        _reported_at = monotonic()
    if _PAUSE <= waited < _IDLE:
        PROGRESS.info("critical-plane: %s", stage)
