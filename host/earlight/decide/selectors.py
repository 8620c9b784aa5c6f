"""Mussi's selectors (2022, equations 3.4 to 3.9): points for each single decision.

The first to pass three points wins, or the leader when time is up. Group 2 is his revision.
"""

from collections.abc import Sequence

import numpy as np

from earlight.decide.selection import Reading, Rule
from earlight.erp.model import Model
from earlight.stream import Floats

WINNING_POINTS = 3.0
_STREAK_BONUS = 1.1


class MussiRule(Rule):
    def __init__(self, choices: int, model: Model, group: int, hybrid: bool) -> None:
        self._revised, self._hybrid = group == 2, hybrid
        self._p300_accuracy = model.p300.accuracy if model.p300 else 0.0
        self._boundary_z = model.p300.separation / 2 if model.p300 else 0.0
        self._ssvep_accuracy = model.flicker.accuracy if model.flicker else 0.0
        self._points = np.zeros(choices)
        self._seen: tuple[int, ...] = ()
        self._streak = 1.0

    def hear_flicker(self, readings: Sequence[Reading]) -> None:
        seen = max(readings, key=lambda reading: reading.z).members
        self._streak = self._streak * _STREAK_BONUS if self._revised and seen == self._seen else 1
        self._seen = seen
        if not self._hybrid:
            self._give(seen, self._ssvep_accuracy, 2 * self._streak, -0.5)

    def hear_flash(self, reading: Reading) -> None:
        """In the hybrid, each flash is paired with the latest second of flicker."""
        hit, share = reading.z > self._boundary_z, 0.5 if self._hybrid else 1.0
        if hit and (agreed := set(reading.members) & set(self._seen)):
            both = self._p300_accuracy + self._ssvep_accuracy if self._revised else 2.0
            self._give(tuple(agreed), both, 1, 0)
            return
        if hit:
            self._give(reading.members, self._p300_accuracy, 2 * share, 0)
        elif self._revised:
            self._give(reading.members, self._p300_accuracy, -0.5 * share, 0.25 * share)
        else:
            self._give(reading.members, self._p300_accuracy, -0.5, 0)
        if self._seen:
            self._give(self._seen, self._ssvep_accuracy, self._streak, -0.25 * self._revised)

    def scores(self) -> Floats:
        return self._points.copy()

    def progress(self) -> Floats:
        return np.clip(self._points / WINNING_POINTS, 0, 1)

    def choice(self, last_chance: bool) -> int | None:
        if self._points.max() > WINNING_POINTS or (last_chance and self._points.any()):
            return int(self._points.argmax())
        return None

    def _give(self, members: tuple[int, ...], unit: float, to_them: float, to_rest: float) -> None:
        self._points += unit * np.where(
            np.isin(range(len(self._points)), members), to_them, to_rest
        )
