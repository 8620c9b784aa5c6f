"""The multivariate synchronisation index, plain and temporally local."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage, special

from earlight.ssvep.cca import canonical_correlations, whitener
from earlight.ssvep.detector import Detector
from earlight.stream import Floats


def synchronisation_index(xx: Floats, xy: Floats, yy: Floats) -> float:
    """S = 1 + sum(l log l) / log P over the normalised eigenvalues l of R (A.6 to A.9).

    R's eigenvalues are 1 plus and minus each canonical correlation, and 1 for the rest.
    """
    size = len(whitener(xx)) + len(whitener(yy))
    correlations = canonical_correlations(xx, xy, yy)
    rest = np.ones(size - 2 * len(correlations))
    shares = np.concatenate([1 + correlations, 1 - correlations, rest]) / size
    return 1 - special.entr(shares).sum() / np.log(size)


class MSI(Detector):
    """Synchronisation between EEG and references (Zhang 2014; Floriano 2019, A.4 to A.9)."""

    def _weighted(self, rows: Floats) -> Floats:
        """Z L, where Z L Z^T is the covariance that the index is taken of."""
        return rows

    def _scores(self, window: Floats) -> Floats:
        weighted = self._weighted(window)
        xx = weighted @ window.T
        references = (self.references(freq, window.shape[1]) for freq in self.freqs_hz)
        return np.array(
            [synchronisation_index(xx, weighted @ y.T, self._weighted(y) @ y.T) for y in references]
        )


class TMSI(MSI):
    """MSI of the temporally local covariance Z (D - W) Z^T (Zhang 2016; Floriano 2019, A.14).

    W[i, j] = (1 - |(j - i) / tau|^power)^power is banded and Toeplitz, so Z W is a convolution
    and no samples-by-samples matrix is built.
    """

    def __init__(
        self,
        freqs_hz: Sequence[float],
        rate_hz: float,
        harmonics: int = 3,
        tau_s: float = 0.096,
        power: float = 3.0,
    ) -> None:
        super().__init__(freqs_hz, rate_hz, harmonics)
        self.tau_s = tau_s
        self.power = power

    def _weighted(self, rows: Floats) -> Floats:
        tau = self.tau_s * self.rate_hz
        lags = np.arange(-int(tau), int(tau) + 1)
        kernel = (1 - np.abs(lags / tau) ** self.power) ** self.power
        degrees = ndimage.convolve1d(np.ones(rows.shape[1]), kernel, mode="constant")
        return rows * degrees - ndimage.convolve1d(rows, kernel, mode="constant")
