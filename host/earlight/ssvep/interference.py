"""Tells interference from a wearer's response. A response comes and goes, and is on its target."""

import math
from collections import deque
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from earlight.dsp.peaks import RecentSpectrum
from earlight.dsp.whitening import Complexes
from earlight.ssvep.likelihood import OFFSETS, Singles, Sums
from earlight.stream import Floats, Notice

LONGEST_GAZE_S = 90.0
WARN_AFTER_S, WARN_AGAIN_S = 4.0, 300.0

# The chance that noise alone passes for a line that is possible, clear or certain.
POSSIBLE, CLEAR, CERTAIN = 3e-3, 1e-6, 1e-8
SCAN_ALL_S = 6.0
LOUD = 100.0  # in prominence
PEAK_FADE_S, BROAD_HZ = 4.0, 0.25
ON_TARGET_HZ, NEAR_TARGET_HZ = 0.1, 1.1

# A window lacked a line if it held under this share of the energy that the line would give.
ABSENT_SHARE = 0.25
# And that energy must be this many times what chance gives: more in the many short windows.
TELLING_IN_LONGEST, TELLING = 1.2, 6.0
SHORTEST_LOOK_S = 1.0  # the noise model of the first few steps is too poor to show an absence


class Heard(NamedTuple):
    """The recent steps and their weights, as `Windows` takes them, and what it made of them."""

    steps: Complexes
    weights: Floats
    sums: Sums


class InterferenceWatch:
    """Doubts a line that is *stray* or *steady*.

    Stray: the spectrum's peak is beside the line, where no target is. Steady: at its present
    strength, the line has not been absent in 90 s, or since the EEG began. A wearer who is
    already looking when the EEG begins is no different, so each target is allowed one command.
    """

    def __init__(self, lines_hz: Floats, step_s: float) -> None:
        self._lines_hz = lines_hz.ravel()
        self._target_of_line = np.repeat(np.arange(len(lines_hz)), lines_hz.shape[1])
        self._fundamental_of_line = self._target_of_line * lines_hz.shape[1]
        self._step_s = step_s
        self._now_s = 0.0
        self._looks: deque[tuple[float, Floats, Floats]] = deque()
        self._absent_at_s = np.full(lines_hz.size, -np.inf)
        self._innocent_at_s = np.zeros((2, lines_hz.size))
        self._warned_at_s = np.full(lines_hz.size, -np.inf)
        self._stray = np.zeros(lines_hz.size, dtype=bool)
        self._scanned_at_s = 0.0
        self._loud_hz = np.full(lines_hz.size, np.inf)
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

    def listen(self, spectrum: RecentSpectrum) -> None:
        """Whitening notches out a loud line beside a target, so look for those before it."""
        for line in set(self._fundamental_of_line.tolist()):
            peak = spectrum.peak_near(self._lines_hz.item(line), NEAR_TARGET_HZ)
            self._loud_hz[line] = peak.freq_hz if peak and peak.prominence > LOUD else np.inf

    def update(
        self, now_s: float, heard: Heard, gains: Floats, watched: NDArray[np.bool_]
    ) -> list[Notice]:
        """`gains` are each line's power gain from EEG to whitened steps."""
        self._now_s = now_s
        present, steady = self._find_steady(heard.sums, gains)
        suspects = present | self._stray
        if now_s - self._scanned_at_s >= SCAN_ALL_S:
            suspects, self._scanned_at_s = watched, now_s
        peaks_hz = self._peaks_hz(heard, np.flatnonzero(suspects & watched))
        peaks_hz = np.where(np.isinf(peaks_hz) & watched, self._loud_hz, peaks_hz)
        self._stray = self._are_stray(peaks_hz, watched)
        self.steady = steady & watched
        withheld = self.steady & self._has_commanded
        self.doubted = self._stray | withheld | withheld[self._fundamental_of_line]

        self._innocent_at_s[~np.array([self._stray, withheld])] = now_s
        self.foreign, long_steady = now_s - self._innocent_at_s > WARN_AFTER_S
        news = self.foreign | (long_steady & np.isfinite(peaks_hz[0]))
        news &= now_s - self._warned_at_s > WARN_AGAIN_S
        self._warned_at_s[news] = now_s
        return [self._warning(line, peaks_hz[0, line]) for line in np.flatnonzero(news).tolist()]

    def _peaks_hz(self, heard: Heard, lines: NDArray[np.intp]) -> Floats:
        """The sharp and the broad peak around each of `lines`; infinite where none is clear.

        Repeated glances at a target split the sharp peak, but leave the broad one in place.
        """
        peaks_hz = np.full((2, len(self._lines_hz)), np.inf)
        if not len(lines):
            return peaks_hz
        _, components, ages = heard.steps.shape
        taper = np.sqrt(heard.weights) * np.exp(-np.arange(ages) * self._step_s / PEAK_FADE_S)
        size = 1 << int(math.log2(ages) + 1.5)
        spectrum = np.fft.ifft(heard.steps[lines] * taper, size, norm="forward")  # newest first
        power = (np.abs(spectrum) ** 2).sum(axis=1)
        clear = power.max(axis=1) > special.gammainccinv(components, CLEAR) * (taper @ taper)
        broad = power @ _blur(size, self._step_s)
        offsets_hz = np.fft.fftfreq(size, self._step_s)[[power.argmax(1), broad.argmax(1)]]
        peaks_hz[:, lines[clear]] = (self._lines_hz[lines] + offsets_hz)[:, clear]
        return peaks_hz

    def _are_stray(self, peaks_hz: Floats, watched: NDArray[np.bool_]) -> NDArray[np.bool_]:
        tolerance_hz = OFFSETS.max() * self._lines_hz + ON_TARGET_HZ
        on_a_line = (np.abs(peaks_hz[..., None] - self._lines_hz) < tolerance_hz) @ watched
        return (np.abs(peaks_hz[0] - self._lines_hz) < NEAR_TARGET_HZ) & ~on_a_line.any(axis=0)

    def _find_steady(
        self, sums: Sums, gains: Floats
    ) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """The lines that may be present, and those of them that have not been absent."""
        components, energies = sums.coherent.shape[1], sums.energies()
        possible, certain = special.gammainccinv(components, (POSSIBLE, CERTAIN))
        needed = _strength_to_be_absent(energies - components, sums.weight, possible - components)
        if sums.weight.max() * self._step_s < SHORTEST_LOOK_S:
            needed[:] = np.inf
        self._looks.append((self._now_s, needed, gains))
        while self._now_s - self._looks[0][0] > LONGEST_GAZE_S:
            self._looks.popleft()

        energy = energies.max(axis=1)
        present = energy > possible
        overdue = present & (self._now_s - self._absent_at_s > LONGEST_GAZE_S)
        if not overdue.any():
            return present, overdue
        strength = (energy - components - 1) / sums.weight[energies.argmax(axis=1)]
        times_s, needs, old_gains = (np.array(part) for part in zip(*self._looks, strict=True))
        absent = needs < strength * np.minimum(old_gains / gains, 1)  # it may have been noisier
        absent &= times_s[:, None] > self._warned_at_s  # a warning stands until the line goes
        settled = overdue & (energy > certain)
        self._absent_at_s[settled] = np.where(absent, times_s[:, None], -np.inf).max(0)[settled]
        return present, overdue & ~absent.any(axis=0)

    def _warning(self, line: int, peak_hz: float) -> Notice:
        target_hz = self._lines_hz[self._fundamental_of_line[line]]
        gaze = "If it is a gaze, look away for 10 s. " if self.steady[line] else ""
        return Notice(
            f"A steady line at {peak_hz:.1f} Hz looks like interference with the {target_hz:g} Hz "
            f"target, and is ignored while it lasts. {gaze}"
            "Keep the leads away from electronics, or choose other --freqs."
        )


def common_mode_gains(whitening: Complexes) -> Floats:
    """Each line's power gain for a source that reaches all channels nearly alike."""
    alike = (np.abs(whitening.sum(axis=2)) ** 2).sum(axis=1)
    return alike + 0.02 * (np.abs(whitening) ** 2).sum(axis=(1, 2))


@cache
def _blur(bins: int, step_s: float) -> Floats:
    return ndimage.gaussian_filter1d(np.eye(bins), BROAD_HZ * bins * step_s, mode="wrap")


def _strength_to_be_absent(excess: Floats, heard: Singles, by_chance: float) -> Floats:
    """How strong each line must later prove, in energy a step, for a window here to have lacked it.

    `excess` is (lines, windows). Time counts by its weight, so a line that a clench drowns is
    not taken to have gone.
    """
    order = heard.argsort()
    excess, heard = excess[:, order], heard[order]
    # A line that wanders cancels itself in a long window, but still shows in the shorter ones.
    excess = np.maximum(excess, np.maximum.accumulate(excess, axis=1) - by_chance)
    telling = by_chance * np.where(heard < heard[-1], TELLING, TELLING_IN_LONGEST)
    # A window with more than chance can give counts only against a far stronger line.
    excess = excess * np.maximum(excess / by_chance, 1)
    return (np.maximum(excess / ABSENT_SHARE, telling) / heard).min(axis=1)
