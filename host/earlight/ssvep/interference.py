"""Tells interference from a wearer's response. A response comes and goes, and is on its target."""

from collections import deque

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from earlight.dsp.whitening import Complexes
from earlight.ssvep.likelihood import OFFSETS, Windows
from earlight.stream import Floats, Notice

LONGEST_GAZE_S = 90.0
WARN_AFTER_S, WARN_AGAIN_S = 4.0, 300.0

# The chance that noise alone passes for a line that is possible, clear or certain.
POSSIBLE, CLEAR, CERTAIN = 3e-3, 1e-6, 1e-8
PEAK_FADE_S, BROAD_HZ = 4.0, 0.25
ON_TARGET_HZ, NEAR_TARGET_HZ = 0.1, 1.1

# A window lacked a line if it held under this share of the energy that the line would give.
ABSENT_SHARE = 0.25
# And that energy must be this many times what chance gives: more in the many short windows.
TELLING_IN_LONGEST, TELLING = 1.2, 4.0


class InterferenceWatch:
    """Doubts a line that is *stray* or *steady*.

    Stray: the spectrum's peak is beside the line, where no target is. Steady: at its present
    strength, the line has not been absent in 90 s, or since the EEG began. A wearer who is
    already looking when the EEG begins is no different, so each target is allowed one command.
    """

    def __init__(self, lines_hz: Floats, windows: Windows, step_s: float) -> None:
        self._lines_hz = lines_hz.ravel()
        self._target_of_line = np.repeat(np.arange(len(lines_hz)), lines_hz.shape[1])
        self._fundamental_of_line = self._target_of_line * lines_hz.shape[1]
        self._windows = windows
        self._step_s = step_s
        self._now_s = 0.0
        self._looks: deque[tuple[float, Floats, Floats]] = deque()
        self._absent_at_s = np.full(lines_hz.size, -np.inf)
        self._innocent_at_s = np.zeros((2, lines_hz.size))
        self._warned_at_s = np.full(lines_hz.size, -np.inf)
        self._has_commanded = np.zeros(lines_hz.size, dtype=bool)
        self.steady = np.zeros(lines_hz.size, dtype=bool)
        self.doubted = np.zeros(lines_hz.size, dtype=bool)
        """Lines that must not count toward a command."""
        self.foreign = np.zeros(lines_hz.size, dtype=bool)
        """Those that have been stray for too long to be a response."""

    def commanded(self, target: int) -> None:
        """A line that another target has beaten is no stream of commands: its clock restarts."""
        own = self._target_of_line == target
        self._has_commanded |= own
        self._absent_at_s[~own & ~self.steady & self._has_commanded] = self._now_s

    def update(
        self,
        now_s: float,
        steps: Complexes,
        weights: Floats,
        gains: Floats,
        watched: NDArray[np.bool_],
    ) -> list[Notice]:
        """`steps` and `weights` are as `Windows` takes them; `gains` are from EEG to `steps`."""
        self._now_s = now_s
        peak_hz, stray, clear = self._stray(steps, weights, watched)
        self.steady = self._steady(steps, weights, gains) & watched
        withheld = self.steady & self._has_commanded
        self.doubted = stray | withheld | withheld[self._fundamental_of_line]

        self._innocent_at_s[~np.array([stray, withheld])] = now_s
        self.foreign, long_steady = now_s - self._innocent_at_s > WARN_AFTER_S
        news = self.foreign | (long_steady & clear)
        news &= watched & (now_s - self._warned_at_s > WARN_AGAIN_S)
        self._warned_at_s[news] = now_s
        return [self._warning(line, peak_hz[line]) for line in np.flatnonzero(news)]

    def _stray(
        self, steps: Complexes, weights: Floats, watched: NDArray[np.bool_]
    ) -> tuple[Floats, NDArray[np.bool_], NDArray[np.bool_]]:
        """The peak frequency around each line, whether it is stray, and whether it is clear."""
        ages = np.arange(len(weights))
        taper = np.sqrt(weights) * np.exp(-ages * self._step_s / PEAK_FADE_S)
        size = 1 << int(np.log2(len(ages)) + 1.5)
        spectrum = np.fft.ifft(steps.swapaxes(1, 2) * taper, size, norm="forward")  # newest first
        power = (spectrum.real**2 + spectrum.imag**2).sum(axis=1)
        clear = power.max(axis=1) > special.gammainccinv(steps.shape[2], CLEAR) * (taper @ taper)
        if not clear.any():
            return self._lines_hz, clear, clear
        # Repeated glances at a target split the sharp peak, but leave the broad one in place.
        broad = ndimage.gaussian_filter1d(power, BROAD_HZ * size * self._step_s, mode="wrap")
        bins = np.array([power.argmax(axis=1), broad.argmax(axis=1)])
        peaks_hz = self._lines_hz + np.fft.fftfreq(size, self._step_s)[bins]
        tolerance_hz = OFFSETS.max() * self._lines_hz + ON_TARGET_HZ
        on_a_line = (np.abs(peaks_hz[..., None] - self._lines_hz) < tolerance_hz) @ watched
        near = np.abs(peaks_hz[0] - self._lines_hz) < NEAR_TARGET_HZ
        return peaks_hz[0], clear & near & ~on_a_line.any(axis=0), clear

    def _steady(self, steps: Complexes, weights: Floats, gains: Floats) -> NDArray[np.bool_]:
        components = steps.shape[2]
        energies, heard = self._windows.energies(steps, weights)
        possible, certain = special.gammainccinv(components, (POSSIBLE, CERTAIN))
        needed = _strength_to_be_absent(energies - components, heard, possible - components)
        self._looks.append((self._now_s, needed, gains))
        while self._now_s - self._looks[0][0] > LONGEST_GAZE_S:
            self._looks.popleft()

        energy = energies.max(axis=1)
        present = (energy > possible) & (self._now_s - self._absent_at_s > LONGEST_GAZE_S)
        if not present.any():
            return present
        strength = (energy - components - 1) / heard[energies.argmax(axis=1)]
        times_s, needs, old_gains = (np.array(part) for part in zip(*self._looks, strict=True))
        absent = needs < strength * np.minimum(old_gains / gains, 1)  # it may have been noisier
        absent &= times_s[:, None] > self._warned_at_s  # a warning stands until the line goes
        absent_at_s = np.where(absent, times_s[:, None], -np.inf).max(axis=0)
        settled = present & (energy > certain)
        self._absent_at_s[settled] = absent_at_s[settled]
        return present & ~absent.any(axis=0)

    def _warning(self, line: int, peak_hz: float) -> Notice:
        target_hz = self._lines_hz[self._fundamental_of_line[line]]
        gaze = "If it is a gaze, look away for 10 s. " if self.steady[line] else ""
        return Notice(
            f"A steady line at {peak_hz:.1f} Hz looks like interference with the {target_hz:g} Hz "
            f"target, and is ignored while it lasts. {gaze}"
            "Keep the leads away from electronics, or choose other --freqs."
        )


def _strength_to_be_absent(excess: Floats, heard: Floats, by_chance: float) -> Floats:
    """How strong each line must later prove, in energy a step, for a window here to have lacked it.

    `excess` is (lines, windows). Time counts by its weight, so a line that a clench drowns is
    not taken to have gone.
    """
    order = heard.argsort()
    excess, heard = excess[:, order], heard[order]
    # A line that wanders cancels itself in a long window, but still shows in the shorter ones.
    excess = np.maximum(excess, np.maximum.accumulate(excess, axis=1) - by_chance)
    telling = by_chance * np.where(heard < heard[-1], TELLING, TELLING_IN_LONGEST)
    return (np.maximum(excess / ABSENT_SHARE, telling) / heard).min(axis=1)
