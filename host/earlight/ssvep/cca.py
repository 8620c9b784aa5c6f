"""Canonical correlation analysis, plain and over a filter bank."""

from functools import cached_property

import numpy as np
from scipy import signal

from earlight.dsp.filters import HIGHEST_EDGE, band_sections
from earlight.ssvep.detector import Detector
from earlight.stream import Floats

RANK_TOLERANCE = 1e-10
SUB_BAND_MARGIN_HZ = 2.0


def whitener(covariance: Floats) -> Floats:
    """W with W C W^T = I. Directions with no variance, from duplicated channels, are dropped."""
    scale = 1 / np.sqrt(np.maximum(np.diag(covariance), np.finfo(float).tiny))
    variances, directions = np.linalg.eigh(covariance * scale * scale[:, None])
    kept = variances > RANK_TOLERANCE * variances[-1]
    return (directions[:, kept] / np.sqrt(variances[kept])).T * scale


def canonical_correlations(xx: Floats, xy: Floats, yy: Floats) -> Floats:
    """From the blocks of the joint covariance, largest first."""
    return np.linalg.svd(whitener(xx) @ xy @ whitener(yy).T, compute_uv=False).clip(max=1)


def largest_correlation(x: Floats, y: Floats) -> float:
    return canonical_correlations(x @ x.T, x @ y.T, y @ y.T)[0]


class CCA(Detector):
    """The largest canonical correlation with the references (Lin 2007; Floriano 2019, A.2)."""

    def _scores(self, window: Floats) -> Floats:
        references = (self.references(freq, window.shape[1]) for freq in self.freqs_hz)
        return np.array([largest_correlation(window, waves) for waves in references])


class FBCCA(Detector):
    """Sum over sub-bands n of (n^-1.25 + 0.25) rho_n^2 (Chen 2015; Floriano 2019, A.10, A.11).

    Sub-band n runs from just under the n-th harmonic of the lowest target to just over the
    last harmonic of the highest. It is filtered both ways, within the window alone.
    """

    @cached_property
    def _sub_bands(self) -> list[Floats]:
        high_hz = self.harmonics * max(self.freqs_hz) + SUB_BAND_MARGIN_HZ
        harmonics_hz = self.harmonics_hz(min(self.freqs_hz))
        lows_hz = np.clip(harmonics_hz - SUB_BAND_MARGIN_HZ, 0.5, HIGHEST_EDGE * self.rate_hz)
        return [band_sections(low_hz, high_hz, self.rate_hz) for low_hz in lows_hz]

    def _scores(self, window: Floats) -> Floats:
        samples = window.shape[1]
        references = [self.references(freq, samples) for freq in self.freqs_hz]
        scores = np.zeros(len(references))
        for number, sections in enumerate(self._sub_bands, start=1):
            band = signal.sosfiltfilt(sections, window, padlen=samples // 4)
            band -= band.mean(axis=1, keepdims=True)
            correlations = np.array([largest_correlation(band, waves) for waves in references])
            scores += (number**-1.25 + 0.25) * correlations**2
        return scores
