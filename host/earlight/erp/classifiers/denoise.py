"""The noise of an epoch, and the response that a noisy average most likely hides.

Vectors run channel by channel, so a covariance has shape (channels x times,) twice.
"""

import numpy as np
from scipy import linalg

from earlight.erp.classifiers.base import TINY, flatten
from earlight.erp.epochs import EPOCH_TIMES_S
from earlight.stream import Floats

_RIDGE = 0.003  # of each channel's power: above the filter's band there is almost none
_SMOOTH_S = 0.025  # about the width of the sharpest part of a response
_STRETCH_S = 0.1  # how finely the prior learns when the response happens
_STEPS = 10


def stationary_covariance(noise: Floats) -> Floats:
    """Background EEG knows nothing of the stimulus, so its covariance depends only on the lag.

    That leaves fifty times fewer numbers to estimate (Sosulski and Tangermann's block-Toeplitz
    structure). Long lags rest on few products, and are tapered.
    """
    count, channels, times = noise.shape
    full = (flatten(noise).T @ flatten(noise) / count).reshape(channels, times, channels, times)
    lags = np.arange(1 - times, times)
    by_lag = np.stack([np.trace(full, lag, 1, 3) for lag in lags], axis=-1) / times
    by_lag *= 1 - np.abs(lags) / times
    blocks = by_lag[:, :, np.arange(times) - np.arange(times)[:, None] + times - 1]
    covariance = blocks.transpose(0, 2, 1, 3).reshape(channels * times, -1)
    power = np.diag(covariance)
    return covariance + np.diag(_RIDGE * np.maximum(power, 0.1 * power.mean() + TINY))


def _stretches() -> Floats:
    """Covariances of smooth waves, each confined to one stretch: (stretches, times, times)."""
    times_s = EPOCH_TIMES_S
    smooth = np.exp(-0.5 * ((times_s[:, None] - times_s) / _SMOOTH_S) ** 2)
    centres_s = np.arange(0.1, times_s[-1], _STRETCH_S)[:, None]
    usual = np.exp(-0.5 * ((times_s - 0.4) / 0.35) ** 4)  # little at once, little after 0.75 s
    envelopes = usual * np.exp(-(((times_s - centres_s) / _STRETCH_S) ** 2))
    return smooth * envelopes[:, :, None] * envelopes[:, None, :]


def likeliest_wave(average: Floats, error: Floats, scalp: Floats) -> Floats:
    """The posterior mean of a response (channels, times), given its `average` and that `error`.

    The prior is a Gaussian process: a pattern over the scalp, starting from `scalp`, times smooth
    stretches of time. Both are fitted by raising the marginal likelihood, so that channels and
    times with no response fade away, and nothing is left to tune.
    """
    stretches = _stretches()
    strengths = np.ones(len(stretches))
    for _ in range(_STEPS):
        course = np.tensordot(strengths, stretches, 1)
        precision = linalg.inv(np.kron(scalp, course) + error)
        misfit = (precision @ average.ravel()).reshape(average.shape)
        precision = precision.reshape(*average.shape, *average.shape)
        # Each part grows by the root of the power that it explains over the power it should.
        seen = np.tensordot(stretches, misfit.T @ scalp @ misfit)
        expected = np.tensordot(stretches, np.einsum("ctds,cd->ts", precision, scalp))
        strengths *= np.sqrt(np.maximum(seen, 0) / (expected + TINY))
        scalp = _solve_riccati(
            np.einsum("ctds,ts->cd", precision, course), scalp @ misfit @ course @ misfit.T @ scalp
        )
    prior = np.kron(scalp, np.tensordot(strengths, stretches, 1))
    return (prior @ np.linalg.solve(prior + error, average.ravel())).reshape(average.shape)


def _solve_riccati(expected: Floats, seen: Floats) -> Floats:
    """The symmetric X for which X expected X = seen."""
    root = linalg.cholesky(expected + TINY * np.eye(len(expected)), lower=True)
    powers, axes = linalg.eigh(root.T @ seen @ root)
    axes = np.linalg.solve(root.T, axes)
    return axes * np.sqrt(np.maximum(powers, 0)) @ axes.T
