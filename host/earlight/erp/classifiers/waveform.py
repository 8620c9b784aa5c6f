"""Villalpando (2017, 5.3.2): a channel's averaged wave, by its size or by a template.

He reports each channel apart; we keep the one that does best on the training epochs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.metrics import roc_auc_score

from earlight.erp.classifiers.base import Classifier, Labels, random_averages
from earlight.erp.epochs import EPOCH_TIMES_S
from earlight.stream import Floats

_USED = EPOCH_TIMES_S <= 0.6
_REPETITIONS = 5  # in his trial of 10 s
_MAX_LAG = 2  # samples: 31 ms. A wider search lets any slow wave find a match.


def _waves(epochs_uv: Floats) -> Floats:
    waves = epochs_uv[..., _USED]
    return waves - waves[..., :1]


def _best_channel(
    epochs_uv: Floats, is_target: Labels, by_channel: Callable[[Floats], Floats]
) -> Floats:
    """One weight a channel: 1 for the best, 0 for the rest."""
    random = np.random.default_rng(0)
    averages, labels = random_averages(epochs_uv, is_target, _REPETITIONS, 300, random)
    areas = [roc_auc_score(labels, scores) for scores in by_channel(averages).T]
    return np.eye(len(areas))[np.argmax(areas)]


def peak_to_peak_uv(epochs_uv: Floats) -> Floats:
    return np.ptp(_waves(epochs_uv), axis=-1)


def cross_correlation(epochs_uv: Floats, template_uv: Floats) -> Floats:
    """The greatest product with the template over small lags: (epochs, channels)."""
    padded = np.pad(_waves(epochs_uv), ((0, 0), (0, 0), (_MAX_LAG, _MAX_LAG)))
    lagged = np.lib.stride_tricks.sliding_window_view(padded, template_uv.shape[1], axis=-1)
    return np.einsum("eclt,ct->ecl", lagged, template_uv).max(axis=-1)


@dataclass(frozen=True, eq=False)
class PeakToPeak(Classifier):
    reads_averages = True
    channel: Floats

    @classmethod
    def fit(cls, epochs_uv: Floats, is_target: Labels) -> Self:
        return cls(_best_channel(epochs_uv, is_target, peak_to_peak_uv))

    def scores(self, epochs_uv: Floats) -> Floats:
        return peak_to_peak_uv(epochs_uv) @ self.channel


@dataclass(frozen=True, eq=False)
class TemplateMatch(Classifier):
    reads_averages = True
    channel: Floats
    template_uv: Floats

    @classmethod
    def fit(cls, epochs_uv: Floats, is_target: Labels) -> Self:
        template_uv = _waves(epochs_uv[is_target]).mean(axis=0)
        channel = _best_channel(epochs_uv, is_target, lambda uv: cross_correlation(uv, template_uv))
        return cls(channel, template_uv)

    def scores(self, epochs_uv: Floats) -> Floats:
        return cross_correlation(epochs_uv, self.template_uv) @ self.channel
