"""Mussi (2022, 3.1.2.3.2): plain LDA, with no shrinkage, on eight values a channel over 0.5 s."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from earlight.erp.classifiers.base import Classifier, Labels, flatten
from earlight.stream import Floats

_VALUES, _SAMPLES_EACH = 8, 4


def _features(epochs_uv: Floats) -> Floats:
    first = epochs_uv[..., : _VALUES * _SAMPLES_EACH]
    return flatten(first.reshape(*first.shape[:2], _VALUES, _SAMPLES_EACH).mean(axis=-1))


@dataclass(frozen=True, eq=False)
class Lda(Classifier):
    weights: Floats
    bias: Floats

    @classmethod
    def fit(cls, epochs_uv: Floats, is_target: Labels) -> Self:
        lda = LinearDiscriminantAnalysis(solver="svd").fit(_features(epochs_uv), is_target)
        return cls(np.ravel(lda.coef_), np.ravel(lda.intercept_))

    def scores(self, epochs_uv: Floats) -> Floats:
        return _features(epochs_uv) @ self.weights + self.bias
