import numpy as np
import pytest

from earlight.errors import SettingsError
from earlight.ssvep import CCA
from earlight.ssvep.trained import ECCA, TRCA

FREQS_HZ, PATTERN = (10, 11, 12), np.array([1.0, 0.5, -0.5, 0.0])


def trials(seed, locked=True):
    random, labels = np.random.default_rng(seed), np.arange(90) % 3
    phases = np.outer(np.take(FREQS_HZ, labels), np.arange(250) / 250)
    waves = np.sin(2 * np.pi * (phases + (not locked) * random.random((90, 1))))
    noise = random.normal(size=(90, 4, 250)) + 3 * random.normal(size=(90, 1, 250))
    return 0.25 * PATTERN[:, None] * waves[:, None] + noise, labels


@pytest.mark.parametrize("kind", [TRCA, ECCA])
def test_training_beats_cca_on_new_trials_and_finds_the_pattern(kind):
    detector = kind(FREQS_HZ, 250).fit(*trials(0))
    assert detector.score(*trials(1)) > CCA(FREQS_HZ, 250).score(*trials(1)) + 0.1
    ideal = np.linalg.solve(np.eye(4) + 9, PATTERN)
    for weights in detector.filters:
        assert abs(weights @ ideal) > 0.85 * np.linalg.norm(weights) * np.linalg.norm(ideal)


def test_trca_needs_phase_locked_trials():
    assert TRCA(FREQS_HZ, 250).fit(*trials(0)).score(*trials(1, locked=False)) < 0.6


def test_misuse_is_named():
    data, labels = trials(0)
    with pytest.raises(SettingsError, match="not trained"):
        TRCA(FREQS_HZ, 250).scores(data[0])
    with pytest.raises(SettingsError, match="two or more trials"):
        TRCA(FREQS_HZ, 250).fit(data[:4], labels[:4])
    with pytest.raises(SettingsError, match="4 live channels"):
        ECCA(FREQS_HZ, 250).fit(data, labels).scores(data[0, :3])
