"""SSVEP detectors. Each scores target frequencies in a window of EEG, with no training."""

from earlight.settings import DecoderSettings
from earlight.ssvep.cca import CCA, FBCCA
from earlight.ssvep.coherent import Coherent
from earlight.ssvep.detector import Detector
from earlight.ssvep.msi import MSI, TMSI
from earlight.ssvep.spectral import PSDA, PeakSum

__all__ = ["CCA", "FBCCA", "MSI", "PSDA", "TMSI", "Coherent", "Detector", "PeakSum"]

DETECTORS: dict[str, type[Detector]] = {
    kind.__name__.lower(): kind for kind in (Coherent, PSDA, CCA, MSI, FBCCA, TMSI, PeakSum)
}


def detector_for(settings: DecoderSettings, rate_hz: float) -> Detector:
    common = settings.freqs_hz, rate_hz, settings.harmonics
    if settings.method == "tmsi":
        return TMSI(*common, settings.tmsi_tau_s, settings.tmsi_power)
    return DETECTORS[settings.method](*common)
