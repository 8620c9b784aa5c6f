"""Finds the mains line in the EEG and follows its drift."""

from collections import deque

import numpy as np
from scipy import fft

from earlight.stream import Floats, Notice

CANDIDATES_HZ = (50, 60)
SEARCH_HZ = 0.8
FLOOR_BAND_HZ = (35, 75)
WINDOW_S, SHORTEST_WINDOW_S, EVERY_S = 4.0, 0.45, 1.0
PROMINENCE = 30.0  # over the median power around it, before a peak counts as a line
TAKEOVER = 4.0  # over the line being followed, before the other replaces it


class MainsTracker:
    """`line_hz` is the line to notch: the stated one until the signal shows better."""

    def __init__(self, stated_hz: int | None, targets_hz: tuple[float, ...], step_s: float) -> None:
        self.line_hz: float | None = stated_hz
        self._stated_hz = stated_hz
        # A user who states the mains may put a target on the other candidate.
        self._candidates_hz = [
            hz
            for hz in CANDIDATES_HZ
            if stated_hz in (None, hz) or all(abs(hz - target) > 2 for target in targets_hz)
        ]
        self._recent: deque[Floats] = deque(maxlen=round(WINDOW_S / step_s))
        self._steps_between = round(EVERY_S / step_s)
        self._steps = 0
        self._warned = False

    def restart(self) -> None:
        self._recent.clear()
        self._steps = 0

    def update(self, samples: Floats, rate_hz: float) -> list[Notice]:
        """Take a step of high-passed EEG, whose unusable channels are zero."""
        self._recent.append(samples)
        self._steps += 1
        if self._steps > self._steps_between and self._steps % self._steps_between:
            return []
        window = np.concatenate(self._recent, axis=1)
        if window.shape[1] < SHORTEST_WINDOW_S * rate_hz:
            return []
        found_hz = self._strongest_line_hz(window, rate_hz)
        if found_hz is None:
            return []
        self.line_hz = found_hz
        agrees = self._stated_hz is None or abs(found_hz - self._stated_hz) < 2
        if agrees or self._warned or len(self._recent) != self._recent.maxlen:
            return []
        self._warned = True
        return [
            Notice(
                f"The mains is set to {self._stated_hz} Hz, but the signal's line is at "
                f"{found_hz:.1f} Hz, so that one is removed. Correct --mains, or leave it out."
            )
        ]

    def _strongest_line_hz(self, window: Floats, rate_hz: float) -> float | None:
        size = fft.next_fast_len(int(WINDOW_S * rate_hz * 1.05), real=True) or 0
        bin_hz = rate_hz / size
        spectrum = np.fft.rfft(window * np.hanning(window.shape[1]), size)
        power = (spectrum.real**2 + spectrum.imag**2).sum(axis=0)
        lines = []
        for nominal_hz in self._candidates_hz:
            low, high = (round((nominal_hz + side * SEARCH_HZ) / bin_hz) for side in (-1, 1))
            if high + 1 >= len(power):
                continue
            peak = low + int(power[low : high + 1].argmax())
            floor = np.median(power[slice(*(round(hz / bin_hz) for hz in FLOOR_BAND_HZ))])
            around = power[peak - 1 : peak + 2]
            if power[peak] > PROMINENCE * floor and around.argmax() == 1 and around.min() > 0:
                before, at, after = np.log(around)  # a Hann peak is nearly a parabola in logs
                line_hz = bin_hz * (peak + (before - after) / (2 * (before - 2 * at + after)))
                followed = self.line_hz is not None and abs(self.line_hz - nominal_hz) < 2
                lines.append((power[peak] * (TAKEOVER if followed else 1), float(line_hz)))
        return max(lines)[1] if lines else None
