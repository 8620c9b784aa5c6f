"""A multichannel autoregressive model of the noise, which turns EEG into white residuals.

e(t) = W (x(t) - B1 x(t-1) - ... - Bp x(t-p)),  with W such that e has covariance I
"""

import numpy as np
from numpy.typing import NDArray

from earlight.stream import Floats

Complexes = NDArray[np.complexfloating]

SPAN_S = 0.05
LEAST_ORDER, USUAL_REGRESSORS = 3, 64  # many channels whiten each other, and need fewer lags
SAMPLES_PER_REGRESSOR = 2.5  # needed before the first fit
RIDGE, SMALL_SAMPLE_RIDGE = 1e-7, 0.01
RANK_TOLERANCE = 1e-8


def model_order(channels: int, rate_hz: float) -> int:
    return max(LEAST_ORDER, min(round(SPAN_S * rate_hz), USUAL_REGRESSORS // channels))


def stack_lags(samples: Floats, order: int) -> Floats:
    """x(t), x(t-1) ... x(t-order) as rows, for each t that has them all."""
    count = samples.shape[1]
    return np.concatenate([samples[:, order - lag : count - lag] for lag in range(order + 1)])


def gram_without(rows: Floats, carriers: Complexes) -> Floats:
    """rows rows^T, less what sinusoids explain: a model that learnt a response would cancel it."""
    gram = rows @ rows.T
    if len(carriers):
        waves = np.concatenate([carriers.real, carriers.imag])
        overlap, products = waves @ waves.T, waves @ rows.T
        overlap += 1e-9 * overlap[0, 0] * np.eye(len(waves))  # targets may share a harmonic
        gram -= products.T @ np.linalg.solve(overlap, products)
    return gram


class WhiteningFilter:
    """Fitted to the covariance of stacked lags. Dead and duplicated channels lower its `rank`."""

    def __init__(self, covariance: Floats, channels: int, samples: float) -> None:
        scale = _inverse_root(np.diag(covariance))
        correlation = covariance * scale * scale[:, None]
        past = correlation[channels:, channels:]
        ridge = RIDGE + SMALL_SAMPLE_RIDGE * (len(past) / samples) ** 2
        weights = np.linalg.solve(
            past + ridge * np.eye(len(past)), correlation[channels:, :channels]
        )
        taps = np.concatenate([np.eye(channels), -weights.T], axis=1)
        residual = taps @ correlation @ taps.T
        variances, axes = np.linalg.eigh(residual)
        live = variances > RANK_TOLERANCE * max(variances[-1], 0)
        axes = axes[:, live]
        # The symmetric root, so that each output keeps its meaning from one fit to the next.
        self.taps = (axes / np.sqrt(variances[live])) @ axes.T @ taps * scale
        self.rank = int(live.sum())
        self.projector = axes @ axes.T

    def response(self, freqs_hz: Floats, rate_hz: float) -> Complexes:
        """What becomes of a sinusoid's amplitudes on the channels: (freqs, channels, channels)."""
        channels = len(self.taps)
        by_lag = self.taps.reshape(channels, -1, channels).swapaxes(0, 1).reshape(-1, channels**2)
        delays = np.exp(-2j * np.pi / rate_hz * np.outer(freqs_hz, np.arange(len(by_lag))))
        return np.matmul(delays, by_lag, dtype=complex).reshape(-1, channels, channels)


def _inverse_root(variances: Floats) -> Floats:
    live = variances > 0
    return live / np.sqrt(np.where(live, variances, 1))


class RunningWhitener:
    """Whitens each step with a filter fitted to earlier steps alone.

    Every step is scaled to unit power before it is learnt from (Tyler's estimator), so a blink
    shapes the model no more than any other step does.
    """

    def __init__(self, channels: int, rate_hz: float, memory_s: float) -> None:
        self.filter: WhiteningFilter | None = None
        self._channels = channels
        self._order = model_order(channels, rate_hz)
        self._memory_samples = memory_s * rate_hz
        self._tail: Floats | None = None
        self._unlearnt: list[tuple[Floats, Complexes]] = []
        self._gram = np.zeros((channels * (self._order + 1),) * 2)
        self._samples = 0.0

    def skip(self) -> None:
        """The next step does not follow on from the last."""
        self._tail = None

    def whiten(self, samples: Floats, carriers: Complexes) -> tuple[Floats, float] | None:
        """The step's residuals, scaled to unit power, and the power that they had."""
        tail, self._tail = self._tail, samples[:, -self._order :]
        if tail is None or tail.shape[1] < self._order:
            return None
        lags = stack_lags(np.concatenate([tail, samples], axis=1), self._order)
        if self.filter is None:
            self._unlearnt.append((lags, carriers))
            return None
        residuals = self.filter.taps @ lags
        power = float(np.vdot(residuals, residuals)) / (self.filter.rank * samples.shape[1])
        if not 0 < power < np.inf:
            return None
        self._unlearnt.append((lags * power**-0.5, carriers * power**-0.5))
        return residuals * power**-0.5, power

    def refit(self, responding: NDArray[np.intp]) -> bool:
        """Learn from the steps since the last fit, less the carriers in rows `responding`."""
        count = sum(lags.shape[1] for lags, _ in self._unlearnt)
        if not count or self._samples + count < SAMPLES_PER_REGRESSOR * len(self._gram):
            return False
        lags, carriers = (
            np.concatenate(part, axis=1) for part in zip(*self._unlearnt, strict=True)
        )
        self._unlearnt.clear()
        kept = np.exp(-count / self._memory_samples)
        self._gram = kept * self._gram + gram_without(lags, carriers[responding])
        self._samples = kept * self._samples + count
        fitted = WhiteningFilter(self._gram / self._samples, self._channels, self._samples)
        if fitted.rank:
            self.filter = fitted
        return fitted.rank > 0
