"""Spectra of (channels, samples) windows."""

import numpy as np
from scipy import signal

from earlight.stream import Floats


def power_spectrum(
    window_uv: Floats, rate_hz: float, segment_s: float = 2.0
) -> tuple[Floats, Floats]:
    """Welch's estimate: the frequencies in Hz, and uV^2/Hz for each channel."""
    segment = min(window_uv.shape[-1], round(segment_s * rate_hz))
    return signal.welch(np.nan_to_num(window_uv), rate_hz, nperseg=segment)


def amplitudes(window: Floats, freqs_hz: Floats, rate_hz: float) -> Floats:
    """The Fourier amplitude at exactly `freqs_hz`, of any shape: (channels, *that shape)."""
    samples = window.shape[-1]
    waves = np.exp(-2j * np.pi / rate_hz * np.multiply.outer(np.arange(samples), freqs_hz))
    centred = window - window.mean(axis=-1, keepdims=True)
    return 2 / samples * np.abs(np.tensordot(centred, waves, axes=1))


def narrowband_snr(window: Floats, freqs_hz: Floats, rate_hz: float, neighbours: int) -> Floats:
    """K F(f) / sum of F over the K nearest bins (Floriano 2019, equations 3.1 and A.1).

    Returns (channels, *freqs_hz.shape); a flat channel gives 0.
    """
    side = np.arange(1, neighbours // 2 + 1)
    offsets_hz = np.concatenate([[0], side, -side]) * rate_hz / window.shape[-1]
    spectrum = amplitudes(window, np.add.outer(freqs_hz, offsets_hz), rate_hz)
    peak, floor = spectrum[..., 0], spectrum[..., 1:].mean(axis=-1)
    return np.divide(peak, floor, out=np.zeros_like(peak), where=floor > 0)
