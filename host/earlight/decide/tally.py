"""The evidence of one kind, P300 or SSVEP, gathered over a trial."""

import numpy as np

from earlight.decide.selection import Reading
from earlight.stream import Floats

# Calibration never holds exactly. These are the errors that repetition cannot average away, as
# standard deviations of z. Without them, a sound that merely stands out would win in the end.
DRIFT = 0.5
"""Shared by all stimuli: drowsiness, shut eyes, another day."""
FLASH_BIAS = 0.1
"""One stimulus's own."""
FLICKER_BIAS = 0.2
"""One frequency's own: alpha waves come and go over many seconds."""

STRENGTHS = np.array([0.0, 0.5, 1.0])
"""A tired wearer's response is a share of what it was in calibration."""
ALONE = np.array([0.0, 0.4, 0.6])
IN_HYBRID = np.array([0.05, 0.35, 0.6])
"""The chance of each strength. In a hybrid, either half may fail without blocking the other."""


class Tally:
    """Readings are z = drift + bias + noise, plus `separation` if the stimulus is attended."""

    def __init__(self, choices: int, separation: float, bias: float, chances: Floats) -> None:
        self._log_chances = np.log(chances[chances > 0])
        self._strengths = STRENGTHS[chances > 0]
        self._choices, self._separation, self._bias = choices, separation, bias
        self._readings: dict[tuple[int, ...], tuple[int, float]] = {}
        self._log_ratios = np.zeros(choices)

    def add(self, reading: Reading) -> None:
        count, total = self._readings.get(reading.members, (0, 0.0))
        self._readings[reading.members] = count + 1, total + reading.z
        self._log_ratios = self._weigh()

    def log_ratios(self) -> Floats:
        """For each choice, ln p(readings | it is attended) / p(readings | nothing is)."""
        return self._log_ratios

    def _weigh(self) -> Floats:
        includes = np.zeros((self._choices, len(self._readings)))
        for column, members in enumerate(self._readings):
            includes[[member for member in members if member < self._choices], column] = 1
        counts, totals = np.array(list(self._readings.values())).T
        means, weights = totals / counts, 1 / (1 / counts + self._bias**2)
        # The inverse of diag(1 / weights) + DRIFT^2, by Sherman and Morrison's formula.
        precision = np.diag(weights) - np.outer(weights, weights) / (weights.sum() + DRIFT**-2)
        expected = self._separation * includes
        match, size = expected @ precision @ means, (expected @ precision * expected).sum(axis=1)
        ratios = np.outer(match, self._strengths) - np.outer(size, self._strengths**2) / 2
        return np.logaddexp.reduce(ratios + self._log_chances, axis=1)
