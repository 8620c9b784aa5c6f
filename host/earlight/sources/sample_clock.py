"""Numbers the samples of another maker's live stream, and measures its rate, from its stamps.

Stamps often tell when a sample arrived, not when it was taken, so they come in bursts. A delay
is made up afterwards and a loss is not: late samples are held until it is clear which it was.
"""

import math
from collections import deque

import numpy as np
from numpy.typing import NDArray

from earlight.stream import Floats

Indices = NDArray[np.int64]

HOLD_S = 0.6
_ANCHOR_EVERY_S = 0.5
_ANCHORS = 120
_MIN_ANCHOR_STEPS = 4
_RATE_AFTER_S = 4.0
# A recording stores each change of the rate.
_RATE_EVERY_S = 1.0
_FIRST_TOLERANCE_S = 0.2
_MAX_WOBBLE_S = 0.1
# Stamps that step back, or outrun this computer's clock, by this much are from another clock.
_RESET_BACK_S = 1.0
_RESET_AHEAD_S = 60.0


class SampleClock:
    """`counter_period` is the number of samples after which the device's counter, if any, wraps."""

    def __init__(self, nominal_rate_hz: float, counter_period: int = 1) -> None:
        self.rate_hz = nominal_rate_hz
        self._counter_period = counter_period
        self._period_s = 1 / nominal_rate_hz
        self._tolerance_s = _FIRST_TOLERANCE_S
        self._held_s: Floats = np.empty(0)
        self._held_steps: Indices = np.empty(0, np.int64)
        self._index = -1
        self._rate_due_index = 0.0
        self._stamp_s = self._arrived_s = np.nan
        # The least delayed sample of each half second, as (stretch, index, stamp). A stretch ends
        # at each gap whose length is only an estimate, so that no estimate enters the rate.
        self._anchors: deque[tuple[int, int, float]] = deque(maxlen=_ANCHORS)
        self._recent: deque[Floats] = deque(maxlen=8)
        self._stretch = 0
        self._candidates: list[tuple[int, float]] = []
        self._reference = (0, np.nan)

    def feed(self, stamps_s: Floats, arrived_s: float, steps: Indices | None = None) -> Indices:
        """The indices of the oldest samples that have none yet: all but those that are held.

        `steps` is how far the device's counter moved at each sample, 1 where none was lost.
        """
        if np.isnan(self._stamp_s):
            self._stamp_s, self._arrived_s = stamps_s[0], arrived_s
            self._reference = (0, stamps_s[0])
        steps = np.ones(len(stamps_s), np.int64) if steps is None else steps
        self._held_s = np.concatenate([self._held_s, stamps_s])
        self._held_steps = np.concatenate([self._held_steps, steps])
        numbered = [np.empty(0, np.int64)]
        while len(self._held_s) and (count := self._settle(arrived_s)):
            numbered.append(self._release(min(count, self._until_anchor())))
        if len(numbered) > 1:
            self._arrived_s = arrived_s
        return np.concatenate(numbered)

    def _settle(self, arrived_s: float) -> int:
        """How many held samples can be numbered now. A gap before them is added to their steps."""
        hold = max(2, round(HOLD_S / self._period_s))
        stamps_s = self._held_s[:hold]
        jumps_s = np.diff(stamps_s, prepend=self._stamp_s)
        waited_s = arrived_s - self._arrived_s
        resets = np.flatnonzero((jumps_s < -_RESET_BACK_S) | (jumps_s > waited_s + _RESET_AHEAD_S))
        if len(resets):
            if resets[0] == 0:
                self._open_gap(max(1, round(waited_s / self._period_s) - len(self._held_s)), 0.0)
            return max(1, int(resets[0]))

        indices = self._index + np.cumsum(self._held_steps[:hold])
        late_s = stamps_s - self._reference[1] - (indices - self._reference[0]) * self._period_s
        limit_s = max(self._tolerance_s, 0.6 * self._counter_period * self._period_s)
        on_time = np.flatnonzero(late_s <= limit_s)
        if len(on_time):
            return int(on_time[-1]) + 1
        if len(stamps_s) < hold:
            return 0
        lost_s = late_s.min()
        # A loss leaves a jump in the stamps. With none, the device is only slower than we thought.
        jumps = np.flatnonzero(jumps_s - self._period_s > lost_s / 2)
        if len(jumps) == 0:
            return hold
        if jumps[0] == 0:
            wraps = round(lost_s / self._period_s / self._counter_period)
            self._open_gap(wraps * self._counter_period, late_s[0] - lost_s)
        return max(1, int(jumps[0]))

    def _open_gap(self, lost: int, first_delay_s: float) -> None:
        self._held_steps[0] += lost
        self._reference = (self._index + self._held_steps[0], self._held_s[0] - first_delay_s)
        self._stretch += 1
        self._candidates.clear()

    def _until_anchor(self) -> int:
        return math.ceil(_ANCHOR_EVERY_S / self._period_s) - len(self._candidates)

    def _release(self, count: int) -> Indices:
        stamps_s, self._held_s = self._held_s[:count], self._held_s[count:]
        indices = self._index + np.cumsum(self._held_steps[:count])
        self._held_steps = self._held_steps[count:]
        self._index, self._stamp_s = int(indices[-1]), stamps_s[-1]
        self._candidates += zip(indices.tolist(), stamps_s.tolist(), strict=True)
        if self._until_anchor() <= 0:
            self._recent.append(np.array(self._candidates))
            self._reference = self._candidates[self._delays_s(self._recent[-1]).argmin()]
            self._anchors.append((self._stretch, *self._reference))
            self._candidates.clear()
            self._measure()
        return indices

    def _delays_s(self, indices_and_stamps: Floats) -> Floats:
        """How much later each stamp is than the least delayed of them."""
        delays_s = indices_and_stamps @ np.array([-self._period_s, 1])
        return delays_s - delays_s.min()

    def _measure(self) -> None:
        stretch, index, stamp_s = np.array(self._anchors).T
        neighbours = np.diff(stretch) == 0
        if neighbours.sum() < _MIN_ANCHOR_STEPS:
            return
        # The median slope over pairs (Theil and Sen), with long pairs weighing more.
        early, later = np.nonzero(np.triu(stretch[:, None] == stretch, 1))
        spans = index[later] - index[early]
        slopes_s = (stamp_s[later] - stamp_s[early]) / spans
        period_s = float(np.quantile(slopes_s, 0.5, weights=spans, method="inverted_cdf"))
        if not 0.5 < period_s * self.rate_hz < 2:
            return
        self._period_s = period_s
        wobble_s = np.abs(np.diff(stamp_s) - np.diff(index) * period_s)[neighbours]
        # A false gap breaks the phase of the EEG, so rough stamps need a wide margin.
        spread_s = np.median(np.concatenate([self._delays_s(part) for part in self._recent]))
        self._tolerance_s = float(min(_MAX_WOBBLE_S, 4 * np.quantile(wobble_s, 0.75)) + spread_s)
        measured_for_s = np.diff(index)[neighbours].sum() * period_s
        if measured_for_s >= _RATE_AFTER_S and self._index >= self._rate_due_index:
            self.rate_hz = 1 / period_s
            self._rate_due_index = self._index + _RATE_EVERY_S / period_s
