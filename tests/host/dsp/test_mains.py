import numpy as np
import pytest

from earlight.dsp.mains import MainsTracker
from earlight.dsp.peaks import RecentSpectrum
from support.eeg import RATE_HZ, add_line, background


def followed_hz(eeg, stated_hz=None, targets_hz=(31.0, 32.0)):
    tracker, spectrum = MainsTracker(stated_hz, targets_hz), RecentSpectrum(0.2)
    track = []
    for step in np.split(eeg, eeg.shape[1] // 50, axis=1):
        if spectrum.update(step, RATE_HZ):
            tracker.update(spectrum)
        track.append(tracker.line_hz)
    return track


@pytest.mark.parametrize("nominal_hz", [50, 60])
def test_follows_a_drifting_line(nominal_hz):
    true_hz = np.linspace(nominal_hz - 0.1, nominal_hz + 0.1, 60 * RATE_HZ)
    eeg = background(60) + 30 * np.sin(2 * np.pi * true_hz.cumsum() / RATE_HZ)
    assert followed_hz(eeg)[20:] == pytest.approx(true_hz[49::50][20:], abs=0.02)


def test_finds_no_line_in_clean_eeg():
    assert set(followed_hz(background(60))) == {None}


def test_a_target_on_the_other_candidate_is_not_mains():
    assert set(followed_hz(add_line(background(10), 60, 10), 50, (31.0, 60.0))) == {50}
