"""What all P300 classifiers share. Epochs have shape (epochs, channels, times)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from earlight.stream import Floats

Labels = NDArray[np.bool_]

TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Classifier(ABC):
    """Every field is an array of floats, so that a model file is plain numbers."""

    reads_averages: ClassVar[bool] = False
    """Whether its thesis scores the average of a choice's epochs, rather than each of them."""
    warm_up_repetitions: ClassVar[int] = 0
    """How many of a trial's first repetitions that average leaves out."""

    @classmethod
    @abstractmethod
    def fit(cls, epochs_uv: Floats, is_target: Labels) -> Self: ...

    @abstractmethod
    def scores(self, epochs_uv: Floats) -> Floats:
        """One an epoch, higher is likelier a target. No epoch affects another's score."""


def flatten(epochs: Floats) -> Floats:
    return epochs.reshape(len(epochs), -1)


def typical_uv(epochs_uv: Floats) -> Floats:
    """Each channel's standard deviation, untouched by blinks: (channels, 1)."""
    spread = 1.4826 * np.median(np.abs(epochs_uv), axis=(0, 2))
    return np.maximum(spread, max(1e-3 * spread.max(), TINY))[:, None]


def spatial_covariance(epochs: Floats) -> Floats:
    return np.tensordot(epochs, epochs, ((0, 2), (0, 2))) / (len(epochs) * epochs.shape[2])


def strongest_filters(wanted: Floats, noise: Floats, count: int) -> Floats:
    """The spatial filters with most `wanted` power over `noise` power: (count, channels)."""
    ridge = (1e-4 * np.trace(noise) / len(noise) + TINY) * np.eye(len(noise))
    return linalg.eigh(wanted, noise + ridge)[1][:, ::-1][:, :count].T


def random_averages(
    epochs: Floats, is_target: Labels, size: int, each: int, random: np.random.Generator
) -> tuple[Floats, Labels]:
    """`each` averages of `size` epochs, for the targets and again for the others."""
    averages = [
        group[random.integers(len(group), size=(each, size))].mean(axis=1)
        for group in (epochs[is_target], epochs[~is_target])
    ]
    return np.concatenate(averages), np.arange(2 * each) < each
