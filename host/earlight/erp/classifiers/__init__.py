"""P300 classifiers, by the name that `--method` takes."""

from earlight.erp.classifiers.base import Classifier
from earlight.erp.classifiers.beamformer import FisherBeamformer
from earlight.erp.classifiers.cnn import Cnn
from earlight.erp.classifiers.lda import Lda
from earlight.erp.classifiers.matched import MatchedFilter
from earlight.erp.classifiers.network import FeatureNetwork
from earlight.erp.classifiers.waveform import PeakToPeak, TemplateMatch
from earlight.errors import SettingsError

DEFAULT_METHOD = "matched"
METHODS: dict[str, type[Classifier]] = {
    "matched": MatchedFilter,
    "peak": PeakToPeak,
    "template": TemplateMatch,
    "lda": Lda,
    "beamformer": FisherBeamformer,
    "cnn": Cnn,
    "network": FeatureNetwork,
}


def method_named(text: str) -> str:
    name = text.strip().lower()
    if name not in METHODS:
        raise SettingsError(f"There is no method {text}. Choose from: {', '.join(METHODS)}.")
    return name
