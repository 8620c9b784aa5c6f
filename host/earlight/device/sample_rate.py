"""The ADS1299's true rate, by the crystal. Its own clock could move 32 Hz by 0.8 Hz."""

from collections import deque

import numpy as np

from earlight.device.board import unwrap_ticks

FIRST_MEASUREMENT_S = 1.0
_WINDOW_S = 20.0
_EVERY_S = 1.0
MATERIAL_CHANGE = 50e-6  # 0.0016 Hz at 32 Hz


class RateMeter:
    def __init__(self, nominal_hz: float) -> None:
        self.rate_hz = nominal_hz
        """Changes only when the measurement has moved materially."""
        self.measured = False
        self._stamps: deque[tuple[int, int]] = deque()  # sample number, microseconds
        self._due_us = 0.0

    def restart(self) -> None:
        """The stamps that follow are from another stream."""
        self._stamps.clear()

    def add(self, number: int, ticks_us: int) -> None:
        if self._stamps:
            last_number, last_us = self._stamps[-1]
            ticks_us = unwrap_ticks(ticks_us, last_us + 1e6 * (number - last_number) / self.rate_hz)
        else:
            self._due_us = ticks_us + 1e6 * FIRST_MEASUREMENT_S
        self._stamps.append((number, ticks_us))
        if ticks_us >= self._due_us:
            self._due_us = ticks_us + 1e6 * _EVERY_S
            self._measure()
            while ticks_us - self._stamps[0][1] > 1e6 * _WINDOW_S:
                self._stamps.popleft()

    def _measure(self) -> None:
        """The median of slopes across half the window, which a late interrupt cannot move."""
        stamps = np.array(self._stamps)
        half = len(stamps) // 2
        samples, elapsed_us = (stamps[-half:] - stamps[:half]).T
        rate_hz = float(np.median(1e6 * samples / elapsed_us))
        if not self.measured or abs(rate_hz / self.rate_hz - 1) > MATERIAL_CHANGE:
            self.rate_hz, self.measured = rate_hz, True
