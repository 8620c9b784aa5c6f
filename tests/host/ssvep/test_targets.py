import pytest

from earlight.errors import SettingsError
from earlight.ssvep.targets import check_targets


@pytest.mark.parametrize(
    ("freqs_hz", "reason"),
    [
        ((31, 130), "Nyquist"),
        ((31, 50.5), "on the 50 Hz mains"),
        ((31, 100), "on the 50 Hz mains or its harmonic"),
        ((31, 31), "too close"),
        ((31, 31.1), "too close"),
    ],
)
def test_refused(freqs_hz, reason):
    with pytest.raises(SettingsError, match=reason):
        check_targets(freqs_hz, 250, 50)


@pytest.mark.parametrize(("freqs_hz", "reason"), [((15, 30), "harmonic"), ((31, 31.3), "close")])
def test_warned(freqs_hz, reason):
    (warning,) = check_targets(freqs_hz, 250, 50)
    assert reason in warning


@pytest.mark.parametrize("freqs_hz", [(31, 32), (13, 17, 21), (20, 30), (31, 60)])
def test_accepted(freqs_hz):
    assert check_targets(freqs_hz, 250, 50) == []
