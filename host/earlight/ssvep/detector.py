"""What all detectors share: the targets, the references and the scikit-learn style calls."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from earlight.errors import SettingsError
from earlight.stream import Floats

MIN_WINDOW_SAMPLES = 16


class Detector(ABC):
    """Scores each target frequency in a window of EEG. It needs no training."""

    def __init__(self, freqs_hz: Sequence[float], rate_hz: float, harmonics: int = 3) -> None:
        if not len(freqs_hz) or not all(0 < freq < rate_hz / 2 for freq in freqs_hz):
            raise SettingsError(
                f"Give targets above 0 and below {rate_hz / 2:g} Hz, half of the sample rate."
            )
        if harmonics < 1:
            raise SettingsError("Give harmonics of 1 or more; 1 is the fundamental alone.")
        self.freqs_hz = freqs_hz
        self.rate_hz = rate_hz
        self.harmonics = harmonics

    @abstractmethod
    def _scores(self, window: Floats) -> Floats:
        """As `scores`, for centred channels that are all finite and not flat."""

    def scores(self, window: ArrayLike) -> Floats:
        """(channels, samples) -> (targets,), higher is likelier. Dead channels are left out."""
        window = np.asarray(window, dtype=np.float64)
        if window.ndim != 2 or window.shape[1] < max(MIN_WINDOW_SAMPLES, window.shape[0]):
            raise SettingsError(
                f"A window has shape (channels, samples), with {MIN_WINDOW_SAMPLES} samples "
                f"or more, and a set of trials (trials, channels, samples); got {window.shape}."
            )
        window = window[np.isfinite(window).all(axis=1)]
        window = window[np.ptp(window, axis=1) > 0]
        if not len(window):
            return np.zeros(len(self.freqs_hz))
        return self._scores(window - window.mean(axis=1, keepdims=True))

    def decision_function(self, trials: ArrayLike) -> Floats:
        """(trials, channels, samples) -> (trials, targets)."""
        scores = [self.scores(trial) for trial in np.asarray(trials)]
        return np.reshape(scores, (-1, len(self.freqs_hz)))

    def predict(self, trials: ArrayLike) -> NDArray[np.intp]:
        """(trials, channels, samples) -> each trial's likeliest target, as its index."""
        return self.decision_function(trials).argmax(axis=1)

    def fit(self, trials: ArrayLike, labels: ArrayLike | None = None) -> Self:
        """Does nothing; it is here for scikit-learn's pipelines and cross-validation."""
        return self

    def score(self, trials: ArrayLike, labels: ArrayLike) -> float:
        """The share of trials whose target index is predicted."""
        return float(np.mean(self.predict(trials) == np.asarray(labels)))

    def get_params(self, deep: bool = True) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def __sklearn_tags__(self) -> object:
        from sklearn.utils import Tags, TargetTags

        return Tags("classifier", TargetTags(required=False), requires_fit=False)

    def harmonics_hz(self, freq_hz: float) -> Floats:
        """The multiples of `freq_hz` that are used: those below Nyquist."""
        multiples = freq_hz * np.arange(1.0, self.harmonics + 1)
        return multiples[multiples < self.rate_hz / 2]

    def references(self, freq_hz: float, samples: int) -> Floats:
        """Centred sines and cosines of each harmonic (Floriano 2019, A.3): (2 H, samples)."""
        phases = np.outer(self.harmonics_hz(freq_hz), np.arange(samples)) * 2 * np.pi / self.rate_hz
        waves = np.vstack([np.sin(phases), np.cos(phases)])
        return waves - waves.mean(axis=1, keepdims=True)
