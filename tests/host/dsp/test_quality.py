import numpy as np
import pytest

from earlight.dsp.quality import assess
from earlight.dsp.spectra import power_spectrum
from earlight.stream import Flag
from support.eeg import RATE_HZ, add_line, background

EEG = background(4, 1)


@pytest.mark.parametrize(
    ("eeg", "verdict", "reason"),
    [
        (EEG + 20_000, "good", "Good"),
        (EEG * 4, "fair", "Noisy"),
        (add_line(EEG, 50, 400), "fair", "mains"),
        (EEG * 20, "bad", "Very noisy"),
        (EEG * 0.01, "bad", "flat"),
        (EEG.clip(-2, 2), "bad", "clipped"),
        (EEG * np.nan, "bad", "flat"),
        (EEG[:, :3], "bad", "Too few"),
    ],
)
def test_verdicts(eeg, verdict, reason):
    (quality,) = assess(eeg, RATE_HZ)
    assert quality.verdict == verdict
    assert reason in quality.reason


def test_lead_off_is_named_for_its_channel_alone():
    flags = np.zeros((2, EEG.shape[1]), np.uint8)
    flags[1, -1] = Flag.LEAD_OFF
    good, off = assess(EEG[[0, 0]], RATE_HZ, flags)
    assert good.verdict == "good"
    assert "electrode is off" in off.reason


def test_the_spectrum_is_in_uv2_per_hz():
    freqs_hz, density = power_spectrum(add_line(np.zeros((1, 1000)), 31, 2), RATE_HZ)
    assert density.sum() * freqs_hz[1] == pytest.approx(2**2 / 2, rel=0.01)
