"""Which channels a decoder should use, as electrodes come and go."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from earlight.stream import Notice

MEMORY_S, BAD_STEPS_TO_DROP = 10.0, 3


class ChannelWatch:
    """Drops a channel that keeps failing while others work; takes it back after 10 clean seconds.

    The wait matters: each change makes the decoder learn the noise afresh.
    """

    def __init__(self, names: list[str], step_s: float) -> None:
        self.active = np.ones(len(names), dtype=bool)
        self._names = names
        self._failures: deque[NDArray[np.bool_]] = deque()
        self._memory_steps = round(MEMORY_S / step_s)
        self._counts = np.zeros(len(names), dtype=int)
        self._dead_steps = 0
        self._reported: set[str] = set()

    def update(self, usable: NDArray[np.bool_]) -> list[Notice]:
        if not usable.any():
            self._dead_steps += 1
            return self._report(["Every channel"] * (self._dead_steps >= BAD_STEPS_TO_DROP), "")
        self._dead_steps = 0
        self._failures.append(~usable)
        self._counts += self._failures[-1]
        if len(self._failures) > self._memory_steps:
            self._counts -= self._failures.popleft()
        if self.active.all() and not self._counts.any():
            return []
        active = self._counts < np.where(self.active, BAD_STEPS_TO_DROP, 1)
        if not active.any():
            active = self.active if usable[self.active].all() else usable
        self.active = active
        dropped = [self._names[row] for row in np.flatnonzero(~active)]
        return self._report(dropped, ", so it is left out until it recovers")

    def _report(self, names: list[str], consequence: str) -> list[Notice]:
        new = [name for name in names if name not in self._reported]
        self._reported.update(new)
        return [
            Notice(f"{name} is flat, railed or missing{consequence}. Check the electrodes.")
            for name in new
        ]
