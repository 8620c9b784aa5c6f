"""Electrodes and references, best first; and the montage that some trials would choose."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from earlight.stream import Floats
from earlight.studies.fit.epochs import Labels
from earlight.studies.fit.intervals import Interval, over_trials
from earlight.studies.fit.lines import Lines, attended_and_not, contrast
from earlight.studies.fit.montages import Choice, choices, single_signals

_SIZES_OF_BEST = (2, 3, 4, 8)


class Rank(NamedTuple):
    choice: Choice
    response_db: Interval
    """Power at a target's frequency while it is looked at, over that while another is."""


def rank_channels(lines: Lines, labels: Labels) -> list[Rank]:
    ranks = (_rank(lines, labels, Choice((name,))) for name in lines.channels)
    return sorted(ranks, key=lambda rank: -rank.response_db.value)


def rank_references(lines: Lines, labels: Labels) -> list[Rank]:
    """Each reference, the amplifier's own included, with the electrode that does best on it."""
    best: dict[str | None, Choice] = {}
    singles = single_signals(lines.channels)
    for choice in sorted(singles, key=lambda each: -_decibels(*_powers(lines, labels, each))):
        best.setdefault(choice.reference, choice)
    return [_rank(lines, labels, choice) for choice in best.values()]


def channels_by_merit(lines: Lines, labels: Labels, using: NDArray[np.bool_]) -> list[str]:
    return sorted(lines.channels, key=lambda name: -_merit(lines, labels, using, Choice((name,))))


def best_choice(lines: Lines, labels: Labels, using: NDArray[np.bool_]) -> Choice:
    """It sees the labels only of the trials in `using`."""
    by_merit = channels_by_merit(lines, labels, using)
    best_few = [
        Choice(tuple(name for name in lines.channels if name in by_merit[:size]))
        for size in _SIZES_OF_BEST
    ]
    return max([*choices(lines.channels), *best_few], key=partial(_merit, lines, labels, using))


def _merit(lines: Lines, labels: Labels, using: NDArray[np.bool_], choice: Choice) -> float:
    return float(contrast(lines.scores(choice)[using], labels[using]).mean())


def _rank(lines: Lines, labels: Labels, choice: Choice) -> Rank:
    return Rank(choice, over_trials(_decibels, *_powers(lines, labels, choice)))


def _powers(lines: Lines, labels: Labels, choice: Choice) -> tuple[Floats, Floats]:
    return attended_and_not(lines.ratios(choice)[..., 0], labels)


def _decibels(attended: Floats, unattended: Floats) -> Floats:
    tiny = np.finfo(float).tiny
    return 10 * np.log10((attended.mean(axis=-1) + tiny) / (unattended.mean(axis=-1) + tiny))
