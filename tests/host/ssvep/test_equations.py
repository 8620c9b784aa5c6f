"""Each published detector against a literal, slow version of Floriano 2019, appendix A."""

import cmath
import tracemalloc

import numpy as np
import pytest
from scipy import linalg, signal

from earlight.ssvep import CCA, FBCCA, MSI, PSDA, TMSI, PeakSum
from support.eeg import RATE_HZ, add_line, background

FREQS_HZ = (13.0, 17.5, 31.0)


@pytest.fixture(params=[1, 3, 8], ids=lambda count: f"{count} channels")
def window(request):
    return add_line(background(1, request.param, seed=request.param), 17.5, 2) + 40


def references(freq_hz, samples):
    times_s = np.arange(samples) / RATE_HZ
    waves = (np.sin, np.cos)
    return np.array([f(2 * np.pi * h * freq_hz * times_s) for h in (1, 2, 3) for f in waves])


def standardised(rows):
    return (rows - rows.mean(axis=1, keepdims=True)) / rows.std(axis=1, keepdims=True)


def amplitude(channel, freq_hz):
    turn = -2j * cmath.pi * freq_hz / RATE_HZ
    total = sum(x * cmath.exp(turn * n) for n, x in enumerate(channel - channel.mean()))
    return 2 * abs(total) / len(channel)


def canonical_correlation(x, y):
    x, y = standardised(x), standardised(y)
    product = linalg.inv(x @ x.T) @ x @ y.T @ linalg.inv(y @ y.T) @ y @ x.T
    return np.sqrt(linalg.eigvals(product).real.max())


def s_estimator(c, channels):
    blocks = c[:channels, :channels], c[channels:, channels:]
    u = linalg.block_diag(*(linalg.inv(linalg.sqrtm(block)) for block in blocks))
    eigenvalues = linalg.eigvals(u @ c @ u.T).real
    shares = eigenvalues / eigenvalues.sum()
    return 1 + sum(share * np.log(share) for share in shares) / np.log(len(c))


def joint(window, freq_hz):
    return standardised(np.vstack([window, references(freq_hz, window.shape[1])]))


def test_psda(window):
    def snr(channel, f):  # a 1 s window has bins of 1 Hz
        around = sum(amplitude(channel, f + n) + amplitude(channel, f - n) for n in (1, 2, 3, 4))
        return 8 * amplitude(channel, f) / around

    expected = [np.mean([snr(channel, f) for channel in window]) for f in FREQS_HZ]
    assert PSDA(FREQS_HZ, RATE_HZ).scores(window) == pytest.approx(expected)


def test_peak_sum(window):
    expected = [np.mean([amplitude(x, f) + amplitude(x, 2 * f) for x in window]) for f in FREQS_HZ]
    assert PeakSum(FREQS_HZ, RATE_HZ).scores(window) == pytest.approx(expected)


def test_cca(window):
    expected = [canonical_correlation(window, references(f, RATE_HZ)) for f in FREQS_HZ]
    assert CCA(FREQS_HZ, RATE_HZ).scores(window) == pytest.approx(expected)


def test_fbcca(window):
    expected = np.zeros(3)
    for n, low_hz in ((1, 11), (2, 24), (3, 37)):
        sections = signal.butter(4, (low_hz, 95), "bandpass", fs=RATE_HZ, output="sos")
        band = signal.sosfiltfilt(sections, window, padlen=RATE_HZ // 4)
        for k, f in enumerate(FREQS_HZ):
            rho = canonical_correlation(band, references(f, RATE_HZ))
            expected[k] += (n**-1.25 + 0.25) * rho**2
    assert FBCCA(FREQS_HZ, RATE_HZ).scores(window) == pytest.approx(expected)


def test_msi(window):
    rows = (joint(window, f) for f in FREQS_HZ)
    expected = [s_estimator(z @ z.T / RATE_HZ, len(window)) for z in rows]
    assert MSI(FREQS_HZ, RATE_HZ).scores(window) == pytest.approx(expected)


@pytest.mark.parametrize(("tau_s", "power"), [(0.096, 3), (0.05, 2)])
def test_tmsi(window, tau_s, power):
    def weight(v):
        return (1 - abs(v) ** power) ** power if abs(v) < 1 else 0

    tau = tau_s * RATE_HZ
    w = np.array([[weight((j - i) / tau) for j in range(RATE_HZ)] for i in range(RATE_HZ)])
    laplacian = np.diag(w.sum(axis=1)) - w
    rows = (joint(window, f) for f in FREQS_HZ)
    expected = [s_estimator(z @ laplacian @ z.T / RATE_HZ, len(window)) for z in rows]
    detector = TMSI(FREQS_HZ, RATE_HZ, tau_s=tau_s, power=power)
    assert detector.scores(window) == pytest.approx(expected)


def test_tmsi_builds_no_samples_by_samples_matrix():
    window = background(20)
    tracemalloc.start()
    TMSI(FREQS_HZ, RATE_HZ).scores(window)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak_bytes < window.shape[1] ** 2  # one byte an element
