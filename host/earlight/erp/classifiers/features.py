"""Germoglio's 17 features of one channel's wave (2019, 4.1.5). Waves have shape (waves, times)."""

import numpy as np
from scipy import signal, special

from earlight.erp.classifiers.base import TINY
from earlight.erp.epochs import EPOCH_RATE_HZ, EPOCH_TIMES_S
from earlight.stream import Floats

# 200 to 500 ms after the end of a sound of 200 ms.
_P300_RANGE = (EPOCH_TIMES_S >= 0.4) & (EPOCH_TIMES_S <= 0.7)
_ENTROPY_BINS = 10


def wave_features(waves_uv: Floats, template_uv: Floats) -> Floats:
    """Shape (waves, 17), in the order of the thesis."""
    unit = waves_uv - waves_uv.mean(axis=1, keepdims=True)
    unit /= unit.std(axis=1, keepdims=True) + TINY
    late_uv = waves_uv[:, _P300_RANGE]
    freqs_hz, power = signal.welch(waves_uv, EPOCH_RATE_HZ, nperseg=32, nfft=64)
    likeness = signal.fftconvolve(waves_uv, template_uv[None, ::-1], axes=1)
    return np.column_stack(
        [
            waves_uv.max(axis=1),
            waves_uv.min(axis=1),
            waves_uv.mean(axis=1),
            (unit**3).mean(axis=1),
            (unit**4).mean(axis=1),
            mobility(unit),
            mobility(np.diff(unit)) / (mobility(unit) + TINY),
            shannon_entropy_bits(unit),
            sample_entropy(unit),
            late_uv.max(axis=1),
            EPOCH_TIMES_S[_P300_RANGE][late_uv.argmax(axis=1)],
            power.max(axis=1),
            freqs_hz[power.argmax(axis=1)],
            np.trapezoid(power, freqs_hz),
            hurst_exponent(unit),
            likeness.max(axis=1),
            (likeness.argmax(axis=1) + 1 - len(template_uv)) / EPOCH_RATE_HZ,
        ]
    )


def mobility(waves: Floats) -> Floats:
    """Hjorth's: the mean frequency, in radians a sample."""
    return np.diff(waves).std(axis=1) / (waves.std(axis=1) + TINY)


def shannon_entropy_bits(waves: Floats) -> Floats:
    heights = waves - waves.min(axis=1, keepdims=True)
    bins = (_ENTROPY_BINS * heights / (heights.max(axis=1, keepdims=True) + TINY)).astype(int)
    shares = (bins[..., None] == np.arange(_ENTROPY_BINS)).mean(axis=1)
    return special.entr(shares).sum(axis=1) / np.log(2)


def sample_entropy(unit_waves: Floats) -> Floats:
    """How rarely two stretches alike for two samples, within 0.2 deviations, stay so for three."""
    pairs, triples = np.ones((2, len(unit_waves)))  # from one, so that no match is still finite
    for lag in range(1, unit_waves.shape[1] - 2):
        close = np.abs(unit_waves[:, lag:] - unit_waves[:, :-lag]) < 0.2
        two = close[:, :-2] & close[:, 1:-1]
        pairs += two.sum(axis=1)
        triples += (two & close[:, 2:]).sum(axis=1)
    return np.log(pairs / triples)


def hurst_exponent(unit_waves: Floats) -> Floats:
    """From the rescaled range of the whole wave: R/S = n^H."""
    return np.log(np.ptp(unit_waves.cumsum(axis=1), axis=1) + TINY) / np.log(unit_waves.shape[1])
