"""Germoglio (2019, 4.1.6): one small network judges each channel's averaged wave; channels vote."""

import warnings
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from earlight.erp.classifiers.base import TINY, Classifier, Labels, random_averages
from earlight.erp.classifiers.features import wave_features
from earlight.stream import Floats

VOTE_ABOVE = 0.7
_HIDDEN = (15, 10)
# The thesis always averages 19 epochs. Several sizes let the network serve any number.
_AVERAGE_SIZES = (1, 5, 19)
_WAVES_OF_EACH_KIND = 500


def _rows(epochs_uv: Floats) -> Floats:
    return epochs_uv.reshape(-1, epochs_uv.shape[-1])


@dataclass(frozen=True, eq=False)
class FeatureNetwork(Classifier):
    reads_averages = True
    warm_up_repetitions = 1
    template_uv: Floats
    centre: Floats
    spread: Floats
    first: Floats
    second: Floats
    out: Floats
    first_bias: Floats
    second_bias: Floats
    out_bias: Floats

    @classmethod
    def fit(cls, epochs_uv: Floats, is_target: Labels) -> Self:
        """Equal numbers of both classes stand for the thesis's weights of 86 and 14 %."""
        random, channels = np.random.default_rng(0), epochs_uv.shape[1]
        template_uv = epochs_uv[is_target].mean(axis=(0, 1))
        each = _WAVES_OF_EACH_KIND // channels + 1
        sets = [random_averages(epochs_uv, is_target, n, each, random) for n in _AVERAGE_SIZES]
        averages, labels = (np.concatenate(parts) for parts in zip(*sets, strict=True))
        features = wave_features(_rows(averages), template_uv)
        centre, spread = features.mean(axis=0), features.std(axis=0) + TINY
        network = MLPClassifier(_HIDDEN, learning_rate_init=0.005, max_iter=40, random_state=0)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            network.fit((features - centre) / spread, labels.repeat(channels))
        return cls(template_uv, centre, spread, *network.coefs_, *network.intercepts_)

    def scores(self, epochs_uv: Floats) -> Floats:
        """The channels' votes. Ties go to the looser vote at 0.5, then to the mean probability."""
        chances = self.chances(epochs_uv)
        tie_break = (chances > 0.5).sum(axis=1) + chances.mean(axis=1)
        return (chances > VOTE_ABOVE).sum(axis=1) + tie_break / (chances.shape[1] + 2)

    def chances(self, epochs_uv: Floats) -> Floats:
        """Each channel's probability of a target: (epochs, channels)."""
        values = (wave_features(_rows(epochs_uv), self.template_uv) - self.centre) / self.spread
        values = np.maximum(values @ self.first + self.first_bias, 0)
        values = np.maximum(values @ self.second + self.second_bias, 0)
        return special.expit(values @ self.out + self.out_bias).reshape(len(epochs_uv), -1)
