"""Machado (2019, 2.2.1 and 4.2.1): a Fisher beamformer, r-squared selection and naive Bayes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import stats

from earlight.erp.classifiers.base import (
    TINY,
    Classifier,
    Labels,
    flatten,
    spatial_covariance,
    strongest_filters,
)
from earlight.stream import Floats

_PROJECTIONS = 2
_KEPT_SHARE = 200 / 512


def r_squared(features: Floats, is_target: Labels) -> Floats:
    """The square of each feature's correlation with the label."""
    centred = features - features.mean(axis=0)
    covariance = (is_target - is_target.mean()) @ centred / len(features)
    return covariance**2 / (centred.var(axis=0) * is_target.var() + TINY)


@dataclass(frozen=True, eq=False)
class FisherBeamformer(Classifier):
    reads_averages = True
    filters: Floats
    kept: Floats
    """1 for each feature that is used, else 0."""
    means: Floats
    """Shape (2, features): the others, then the targets."""
    deviations: Floats

    @classmethod
    def fit(cls, epochs_uv: Floats, is_target: Labels) -> Self:
        classes = (~is_target, is_target)
        waves = np.array([epochs_uv[members].mean(axis=0) for members in classes])
        # With two classes, equation 2.4 is a multiple of the difference wave's covariance.
        between = spatial_covariance(np.diff(waves, axis=0))
        within = spatial_covariance(epochs_uv - waves[is_target.astype(int)])
        filters = strongest_filters(between, within, _PROJECTIONS)
        features = flatten(filters @ epochs_uv)
        ranks = np.argsort(np.argsort(-r_squared(features, is_target)))
        return cls(
            filters,
            (ranks < _KEPT_SHARE * len(ranks)).astype(np.float64),
            np.array([features[members].mean(axis=0) for members in classes]),
            np.array([features[members].std(axis=0) + TINY for members in classes]),
        )

    def scores(self, epochs_uv: Floats) -> Floats:
        features = flatten(self.filters @ epochs_uv)[:, None]
        log_densities = stats.norm.logpdf(features, self.means, self.deviations) @ self.kept
        return log_densities[:, 1] - log_densities[:, 0]
