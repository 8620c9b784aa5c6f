"""Narrow peaks in the spectrum of the last few seconds of unfiltered EEG."""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy import fft

from earlight.stream import Floats

WINDOW_S, SHORTEST_WINDOW_S, EVERY_S = 4.0, 0.45, 2.0
FLOOR_WITHIN_HZ = 15.0


class Peak(NamedTuple):
    freq_hz: float
    power: float
    prominence: float
    """Its power over the median around it."""


class RecentSpectrum:
    def __init__(self, step_s: float) -> None:
        self._recent: deque[Floats] = deque(maxlen=round(WINDOW_S / step_s))
        self._steps_between = round(EVERY_S / step_s)
        self._steps = 0
        self._power, self._bin_hz = np.zeros(0), 1.0

    @property
    def is_full(self) -> bool:
        return len(self._recent) == self._recent.maxlen

    def restart(self) -> None:
        self._recent.clear()
        self._steps = 0

    def update(self, samples: Floats, rate_hz: float) -> bool:
        """Take a step, and say whether the spectrum is new: each step at first, then every 2 s."""
        self._recent.append(samples)
        self._steps += 1
        if self._steps > self._steps_between and self._steps % self._steps_between:
            return False
        window = np.concatenate(self._recent, axis=1)
        if window.shape[1] < SHORTEST_WINDOW_S * rate_hz:
            return False
        window[np.isinf(window)] = np.nan
        slopes = np.diff(window)  # free of offset and drift
        slopes[np.isnan(slopes)] = 0
        size = fft.next_fast_len(int(WINDOW_S * rate_hz * 1.05), real=True) or 0
        spectrum = np.fft.rfft(slopes * np.hanning(slopes.shape[1]), size)
        self._power, self._bin_hz = (np.abs(spectrum) ** 2).sum(axis=0), rate_hz / size
        return True

    def peak_near(self, freq_hz: float, within_hz: float) -> Peak | None:
        near = self._bins(freq_hz, within_hz)
        if near.stop >= len(self._power):
            return None
        top = near.start + int(self._power[near].argmax())
        three = self._power[top - 1 : top + 2]
        if three.argmax() != 1 or three.min() <= 0:
            return None
        before, at, after = np.log(three).tolist()  # a Hann peak is nearly a parabola in logs
        peak_hz = self._bin_hz * (top + (before - after) / (2 * (before - 2 * at + after)))
        around = np.sort(self._power[self._bins(freq_hz, FLOOR_WITHIN_HZ)])
        return Peak(peak_hz, three[1], three[1] / max(around[len(around) // 2], 1e-20 * three[1]))

    def _bins(self, freq_hz: float, within_hz: float) -> slice:
        low, high = (round((freq_hz + side * within_hz) / self._bin_hz) for side in (-1, 1))
        return slice(max(low, 1), high + 1)
