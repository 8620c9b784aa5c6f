"""From the times of buffer swaps: the refresh rate, each frame's number, and the frames missed."""

from collections.abc import Sequence

import numpy as np

MEASURED_SWAPS = 100
_STEADY_SHARE, _STEADY_WITHIN = 0.8, 0.25
_WHOLE_WITHIN = 0.002
# A swap is reported late more often than early, so a frame counts as missed only well past half.
_MISSED_FROM = 0.75
_FOLLOW = 0.05


def measure_refresh(swaps_s: Sequence[float]) -> float | None:
    """In Hz, with 59.94 called 60. None if the swaps keep no steady beat."""
    intervals_s = np.diff(swaps_s)
    usual_s = np.median(intervals_s)
    if usual_s <= 0 or np.mean(abs(intervals_s / usual_s - 1) < _STEADY_WITHIN) < _STEADY_SHARE:
        return None
    clock = FrameClock(1 / usual_s)
    frames = np.cumsum([1 + clock.swapped(swap_s) for swap_s in swaps_s])
    refresh_hz = float(1 / np.polyfit(frames, np.subtract(swaps_s, swaps_s[0]), 1)[0])
    whole_hz = float(round(refresh_hz))
    return whole_hz if abs(whole_hz / refresh_hz - 1) < _WHOLE_WITHIN else round(refresh_hz, 1)


class FrameClock:
    """Counts refreshes, not paints, so that flicker keeps its phase across a dropped frame."""

    def __init__(self, refresh_hz: float) -> None:
        self.frame = 0
        """The number of the frame to paint next."""
        self._period_s = 1 / refresh_hz
        self._refresh_s: float | None = None

    def swapped(self, swap_s: float) -> int:
        """How many refreshes went by with no new frame, before this one."""
        due_s = swap_s if self._refresh_s is None else self._refresh_s + self._period_s
        dropped = max(0, int((swap_s - due_s) / self._period_s + 1 - _MISSED_FROM))
        due_s += dropped * self._period_s
        self._refresh_s = min(swap_s, due_s + _FOLLOW * (swap_s - due_s))
        self.frame += 1 + dropped
        return dropped
