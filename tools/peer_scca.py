"""Times one 4 s window through SSVEPAnalysisToolbox's filter-bank SCCA_qr, in its own environment.

Prints milliseconds of CPU: with the five sub-band filters, and without. For benchmark_decoder.py.
"""

import importlib
import time

import numpy as np
from scipy import signal

RATE_HZ, SAMPLES, CHANNELS, HARMONICS, SUB_BANDS, WINDOWS = 256, 1024, 8, 3, 5, 300


def main() -> None:
    algorithms = importlib.import_module("SSVEPAnalysisToolbox.algorithms")
    support = importlib.import_module("SSVEPAnalysisToolbox.utils.algsupport")
    numbers = range(1, SUB_BANDS + 1)
    model = algorithms.SCCA_qr(weights_filterbank=[n**-1.25 + 0.25 for n in numbers])
    model.fit([support.gen_ref_sin(hz, RATE_HZ, SAMPLES, HARMONICS, 0) for hz in (13, 17, 21)])
    # Designed once: the toolbox's own filter bank designs them again for every window.
    filters = [
        signal.cheby1(6, 0.5, (8 * n, 90), "bandpass", fs=RATE_HZ, output="sos") for n in numbers
    ]
    filtering_s = predicting_s = 0.0
    for window in np.random.default_rng(0).standard_normal((WINDOWS, CHANNELS, SAMPLES)):
        start_s = time.process_time()
        bands = np.array([signal.sosfiltfilt(sections, window) for sections in filters])
        filtered_s = time.process_time()
        model.predict([bands])
        predicting_s += time.process_time() - filtered_s
        filtering_s += filtered_s - start_s
    print(1000 * (filtering_s + predicting_s) / WINDOWS, 1000 * predicting_s / WINDOWS)


if __name__ == "__main__":
    main()
