"""Detectors that read peaks off the Fourier spectrum, averaged over channels."""

import numpy as np

from earlight.dsp.spectra import amplitudes, narrowband_snr
from earlight.ssvep.detector import Detector
from earlight.stream import Floats

PSDA_NEIGHBOURS = 8


class PSDA(Detector):
    """The amplitude at the target over that of its neighbours (Wang 2006; Floriano 2019, A.1)."""

    def _scores(self, window: Floats) -> Floats:
        freqs_hz = np.asarray(self.freqs_hz, dtype=np.float64)
        return narrowband_snr(window, freqs_hz, self.rate_hz, PSDA_NEIGHBOURS).mean(axis=0)


class PeakSum(Detector):
    """The amplitude at the target plus that at its second harmonic (Villalpando 2017)."""

    def _scores(self, window: Floats) -> Floats:
        peaks = (amplitudes(window, self.harmonics_hz(f)[:2], self.rate_hz) for f in self.freqs_hz)
        return np.array([peak.sum(axis=1).mean() for peak in peaks])
