"""From raw steps to what detectors see: no offset or mains, at about 250 samples/s."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from earlight.dsp.filters import CausalFilter, notch_sections
from earlight.dsp.mains import MainsTracker
from earlight.dsp.steps import Step
from earlight.settings import DecoderSettings
from earlight.stream import Floats, Notice

LOWEST_WORKING_RATE_HZ = 240.0
ANTI_ALIAS_EDGE = 0.45  # of the working rate
NOTCH_WIDTH_HZ = 1.0


@dataclass(frozen=True, eq=False)
class CleanStep:
    samples: Floats
    usable: NDArray[np.bool_]
    times_s: Floats
    """Of each sample, on a clock that does not jump when the measured rate is revised."""
    rate_hz: float
    mains_hz: float | None


class Conditioner:
    def __init__(
        self, settings: DecoderSettings, rate_hz: float, high_pass_hz: float, order: int
    ) -> None:
        needed_hz = max(LOWEST_WORKING_RATE_HZ, 3 * max(settings.freqs_hz))
        self._keep_every = max(1, int(rate_hz / needed_hz))
        self.rate_hz = rate_hz / self._keep_every
        sections = [signal.butter(order, high_pass_hz, "highpass", fs=rate_hz, output="sos")]
        if self._keep_every > 1:
            edge_hz = ANTI_ALIAS_EDGE * self.rate_hz
            sections.append(signal.cheby1(8, 0.1, edge_hz, fs=rate_hz, output="sos"))
        self._band = CausalFilter(np.vstack([np.asarray(part) for part in sections]))
        self._notch = CausalFilter(np.zeros((0, 6)))
        self._notched_hz: float | None = None
        self._mains = MainsTracker(settings.mains_hz, settings.freqs_hz, settings.step_s)
        self._clock_s = 0.0

    def __call__(self, step: Step) -> tuple[CleanStep, list[Notice]]:
        if step.after_gap:
            self._band.reset()
            self._notch.reset()
            self._mains.restart()
        count = step.samples.shape[1]
        kept = slice((count - step.end_index) % self._keep_every, None, self._keep_every)
        samples = self._band(step.samples)[:, kept]
        times_s = self._clock_s + np.arange(count)[kept] / step.rate_hz
        self._clock_s += count / step.rate_hz
        rate_hz = step.rate_hz / self._keep_every
        notices = self._mains.update(samples * step.usable[:, None], rate_hz)
        line_hz = self._mains.line_hz
        if line_hz is not None and line_hz != self._notched_hz:
            self._notch.retune(notch_sections(line_hz, rate_hz, NOTCH_WIDTH_HZ))
            self._notched_hz = line_hz
        return CleanStep(self._notch(samples), step.usable, times_s, rate_hz, line_hz), notices
