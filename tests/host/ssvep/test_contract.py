"""What holds for every detector."""

import numpy as np
import pytest
from sklearn.model_selection import cross_val_score

from earlight.errors import SettingsError
from earlight.ssvep import DETECTORS
from support.eeg import RATE_HZ, add_line, background

FREQS_HZ = [29.0, 31.0, 32.0]
LABELS = np.array([0, 1, 2, 2, 1, 0])
TRIALS = np.array(
    [add_line(background(3, 3, seed=n), FREQS_HZ[k], 4) for n, k in enumerate(LABELS)]
)


@pytest.fixture(params=DETECTORS)
def detector(request):
    return DETECTORS[request.param](FREQS_HZ, RATE_HZ)


def test_predicts_the_target(detector):
    assert detector.predict(TRIALS).tolist() == LABELS.tolist()
    assert detector.decision_function(TRIALS).shape == (6, 3)


def test_works_in_cross_validation(detector):
    assert cross_val_score(detector, TRIALS, LABELS, cv=2).tolist() == [1, 1]


def test_unit_and_offset_do_not_matter(detector):
    plain, scaled = detector.scores(TRIALS[0]), detector.scores(TRIALS[0] * 1e-6 + 0.01)
    assert scaled / scaled.max() == pytest.approx(plain / plain.max(), rel=1e-4)


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf])
def test_a_dead_channel_changes_nothing(detector, value):
    window = np.vstack([TRIALS[1], np.full(TRIALS.shape[2], value)])
    assert detector.scores(window) == pytest.approx(detector.scores(TRIALS[1]))


def test_a_duplicated_channel_is_harmless(detector):
    assert detector.predict(TRIALS[:, [0, 1, 1, 2]]).tolist() == LABELS.tolist()


def test_no_signal_scores_zero(detector):
    assert not detector.scores(np.zeros((2, 500))).any()


def test_the_wrong_shape_is_explained(detector):
    with pytest.raises(SettingsError, match="channels, samples"):
        detector.scores(TRIALS[0].T)


def test_a_target_above_nyquist_is_refused(detector):
    with pytest.raises(SettingsError, match="125 Hz"):
        type(detector)([31, 130], RATE_HZ)
