"""The default: a matched filter for a denoised response, whose score is a log likelihood ratio.

It allows for what spoils plain LDA on single epochs: too few epochs for a full covariance, a
noisy average, blinks, and a response that comes a little early or late. A second, small term
reads changes of power, which no average shows.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg, special
from sklearn.linear_model import LogisticRegression

from earlight.erp.classifiers.base import (
    TINY,
    Classifier,
    Labels,
    flatten,
    spatial_covariance,
    strongest_filters,
    typical_uv,
)
from earlight.erp.classifiers.denoise import likeliest_wave, stationary_covariance
from earlight.erp.epochs import EPOCH_RATE_HZ
from earlight.stream import Floats

_MAX_SOURCES = 12  # fitting costs the cube of this
_LOUD = 1.5  # an epoch with more than this times the usual power counts for less in training
_FIRST_GUESS = 0.02  # the response's power, over the noise's
_JITTER_S = 0.012
_SHIFTS = np.arange(-3, 4)
_BANDS_HZ = ((1, 4), (4, 8), (8, 13), (13, 20))
_POWER_PRIOR = 0.003  # the variance of each weight on log power
_LIMIT = 5.0  # times the usual size


def _sources(epochs_uv: Floats, is_target: Labels) -> Floats:
    """Channels scaled alike; or, of a full cap, the mixtures with most response."""
    scaling = np.diag(1 / typical_uv(epochs_uv)[:, 0])
    if len(scaling) <= _MAX_SOURCES:
        return scaling
    epochs = scaling @ epochs_uv
    wave = epochs[is_target].mean(axis=0) - epochs[~is_target].mean(axis=0)
    return strongest_filters(wave @ wave.T, spatial_covariance(epochs), _MAX_SOURCES) @ scaling


def _limited(epochs: Floats) -> Floats:
    """Turn down a channel that is far louder than usual, so that the others still count."""
    size = np.sqrt((epochs**2).mean(axis=2, keepdims=True))
    return epochs * _LIMIT / np.maximum(size, _LIMIT)


def _log_powers(epochs: Floats) -> Floats:
    late = epochs[..., round(0.2 * EPOCH_RATE_HZ) :]
    taper = np.sqrt(np.hanning(late.shape[-1] + 2)[1:-1])
    power = np.abs(np.fft.rfft(late * taper, round(EPOCH_RATE_HZ))) ** 2  # a bin a hertz
    return np.log(np.hstack([power[..., low:high].mean(axis=-1) for low, high in _BANDS_HZ]) + 0.01)


@dataclass(frozen=True, eq=False)
class MatchedFilter(Classifier):
    sources: Floats
    """Shape (sources, channels)."""
    baseline: Floats
    """The wave that every stimulus gives."""
    response: Floats
    """What attention adds to it."""
    filters: Floats
    """The inverse covariance times the response, at each shift."""
    precision: Floats
    usual_distance: Floats
    usual_powers: Floats
    power_weights: Floats

    @classmethod
    def fit(cls, epochs_uv: Floats, is_target: Labels) -> Self:
        sources = _sources(epochs_uv, is_target)
        epochs = _limited(sources @ epochs_uv)
        power = (epochs**2).mean(axis=(1, 2)) + TINY
        weights = np.minimum(1, _LOUD * np.median(power) / power)
        other, target = (np.average(epochs, 0, weights * (is_target == kind)) for kind in (0, 1))
        noise = epochs - np.where(is_target[:, None, None], target, other)
        calm_noise = noise * np.sqrt(weights)[:, None, None]
        covariance = stationary_covariance(calm_noise)
        response = likeliest_wave(
            target - other,
            covariance * (1 / is_target.sum() + 1 / (~is_target).sum()),
            _FIRST_GUESS * spatial_covariance(calm_noise),
        )
        baseline = np.average(epochs, 0, weights) - is_target.mean() * response
        precision = linalg.inv(covariance)
        powers = _log_powers(epochs - baseline)
        # The weights act as C does, which scikit-learn 1.10 renames.
        regression = LogisticRegression().fit(
            powers - powers.mean(axis=0), is_target, np.full(len(powers), _POWER_PRIOR)
        )
        return cls(
            sources,
            baseline,
            response,
            _shifted(response) @ precision,
            precision,
            np.array(np.median(_distances(flatten(noise), precision)) + TINY),
            powers.mean(axis=0),
            np.ravel(regression.coef_),
        )

    def scores(self, epochs_uv: Floats) -> Floats:
        epochs = _limited(self.sources @ epochs_uv) - self.baseline
        ratios = (
            flatten(epochs) @ self.filters.T - (self.filters * _shifted(self.response)).sum(1) / 2
        )
        noisiness = _distances(flatten(epochs), self.precision) / self.usual_distance
        # The floor keeps a flat line from looking like perfectly clean EEG.
        ratios /= np.maximum(noisiness, 0.5)[:, None]
        chances = special.softmax(-0.5 * (_SHIFTS / EPOCH_RATE_HZ / _JITTER_S) ** 2)
        by_power = (_log_powers(epochs) - self.usual_powers) @ self.power_weights
        return special.logsumexp(ratios, axis=1, b=chances) + by_power


def _shifted(wave: Floats) -> Floats:
    times = np.arange(wave.shape[1])
    return np.array([wave[:, np.clip(times - shift, 0, times[-1])].ravel() for shift in _SHIFTS])


def _distances(rows: Floats, precision: Floats) -> Floats:
    return (rows @ precision * rows).sum(axis=1)
