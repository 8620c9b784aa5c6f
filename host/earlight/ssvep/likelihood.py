"""The likelihood ratio of a steady response against rest, for whitened EEG.

A *line* is one harmonic of one target. Each step gives, for each line, one complex number a
spatial component: unit noise at rest, plus the response's amplitude when there is one.
"""

import numpy as np

from earlight.dsp.whitening import Complexes
from earlight.stream import Floats

# Screens miss their nominal rate by up to half a percent; crystals do not.
OFFSETS = np.array([0.0, -0.0025, 0.0025, -0.005, 0.005])
OFFSET_LOG_PRIOR = np.log([0.6, 0.1, 0.1, 0.1, 0.1])
NOISE_TRUST_S = 5.0
SHAPE = 1


class Windows:
    """Windows of several lengths that all end at the newest step."""

    def __init__(self, lines_hz: Floats, lengths: list[int], step_s: float) -> None:
        ages = np.arange(max(lengths))
        self._inside = 1.0 * (ages < np.array(lengths)[:, None])
        self.turns = np.exp(2j * np.pi * step_s * np.outer(lines_hz, OFFSETS)[..., None] * ages)
        """Aligns each step's phase with the newest: (lines, offsets, ages)."""
        self._kernel = (self.turns[:, :, None] * self._inside).reshape(len(lines_hz), -1, len(ages))
        self._trust_steps = NOISE_TRUST_S / step_s

    def log_ratios(self, steps: Complexes, weights: Floats, expected_snr: Floats) -> Floats:
        """ln p(EEG | response) / p(EEG | rest), as (lines, offsets, lengths).

        steps: (lines, ages, components), newest first. weights: (ages,), each step's precision,
        0 for none. expected_snr: (lines, components), for one step of weight 1.

        Amplitude and phase are integrated out, not maximised, so the ratio averages 1 at rest
        whatever the number of channels or harmonics. So is the noise level, which makes a burst
        of beta rhythm count for little: only the coherent share of a window's energy is evidence.
        """
        energy = self._inside @ (steps.real**2 + steps.imag**2) + self._trust_steps
        freedom = (self._inside @ (weights > 0) + self._trust_steps)[:, None]
        scale = expected_snr[:, None] / SHAPE
        gain = scale * (self._inside @ weights)[:, None]
        share = self._coherent_power(steps, weights) * (scale / (1 + gain) / energy)[:, None]
        fit = -freedom * np.log1p(-share)
        if SHAPE == 2:
            fit += np.log1p(fit)
        return (fit - SHAPE * np.log1p(gain)[:, None]) @ np.ones(steps.shape[2])

    def energies(self, steps: Complexes, weights: Floats) -> tuple[Floats, Floats]:
        """Coherent energy (lines, lengths), about 1 a component at rest; and each window's weight."""
        heard = self._inside @ weights + 1e-9
        power = self._coherent_power(steps, weights) @ np.ones(steps.shape[2])
        return power.max(axis=1) / heard, heard

    def _coherent_power(self, steps: Complexes, weights: Floats) -> Floats:
        sums = self._kernel @ (steps * np.sqrt(weights)[:, None])
        return (sums.real**2 + sums.imag**2).reshape(len(steps), len(OFFSETS), -1, steps.shape[2])


def by_target(log_ratios: Floats, targets: int) -> Floats:
    """Add up each target's lines, with the offsets' prior: (targets, offsets, lengths)."""
    summed = log_ratios.reshape(targets, -1, *log_ratios.shape[1:]).sum(axis=1)
    return summed + OFFSET_LOG_PRIOR[:, None]


def over_offsets(weighted_log_ratios: Floats) -> Floats:
    return np.logaddexp.reduce(weighted_log_ratios, axis=1)
