"""Tells interference from a wearer's response. A response comes and goes, and is on its target."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from earlight.dsp.whitening import Complexes
from earlight.ssvep.likelihood import OFFSETS
from earlight.stream import Floats, Notice

LONGEST_GAZE_S = 90.0
PEAK_CHANCE = 1e-6  # that noise alone passes for a line, at one frequency
PEAK_FADE_S, BROAD_HZ = 4.0, 0.25
ON_TARGET_HZ, NEAR_TARGET_HZ = 0.1, 1.1
STRAY_WARNING_S = 4.0
SHORTEST_QUIET_S, USUAL_S = 1.25, 10.0
CLEARLY_THERE, GONE_SHARE, GONE_MARGIN = 10.0, 0.15, 3.0  # in log likelihood ratio
WARN_AGAIN_S = 300.0


class InterferenceWatch:
    """Marks as `doubted` a line that is *stray* or *steady*.

    Stray: the spectrum's peak is beside the line, where no target is. Steady: the line has not
    once been quiet in 90 s, or since the EEG began. A wearer who is already looking when the EEG
    begins cannot be told from that, so a target is doubted only after its first command.
    """

    def __init__(self, lines_hz: Floats, lengths: list[int], step_s: float) -> None:
        self._lines_hz = lines_hz.ravel()
        self._target_of_line = np.repeat(np.arange(len(lines_hz)), lines_hz.shape[1])
        self._targets_hz = lines_hz[self._target_of_line, 0]
        self._lengths = np.array(lengths)
        self._step_s = step_s
        self._now_s = 0.0
        count = lines_hz.size
        self._quiet_at_s = np.full(count, -np.inf)
        self._on_line_at_s = np.zeros(count)
        self._warned_at_s = np.full(count, -np.inf)
        self._usual = np.zeros((count, len(lengths)))
        self._has_commanded = np.zeros(count, dtype=bool)
        self._steady = np.zeros(count, dtype=bool)
        self.doubted = np.zeros(count, dtype=bool)
        """Lines that must not count toward a command."""
        self.foreign = np.zeros(count, dtype=bool)
        """Those of them that have been stray for too long to be a response."""

    def ever_quiet(self) -> NDArray[np.bool_]:
        return np.isfinite(self._quiet_at_s)

    def commanded(self, target: int) -> None:
        """A line that another target has beaten is no stream of commands: its clock restarts."""
        own = self._target_of_line == target
        self._has_commanded |= own
        self._quiet_at_s[~own & ~self._steady & self.ever_quiet()] = self._now_s

    def update(
        self,
        now_s: float,
        steps: Complexes,
        weights: Floats,
        log_ratios: Floats,
        watched: NDArray[np.bool_],
    ) -> list[Notice]:
        """`log_ratios` is (lines, lengths); `steps` and `weights` are as in `Windows`."""
        elapsed_s, self._now_s = now_s - self._now_s, now_s
        peak_hz, centre_hz, clear = self._peaks(steps, weights)
        tolerance_hz = OFFSETS.max() * self._lines_hz + ON_TARGET_HZ
        own = np.abs(peak_hz - self._lines_hz) < tolerance_hz
        found_hz = np.concatenate([peak_hz, centre_hz])[:, None]
        on_a_line = (np.abs(found_hz - self._lines_hz) < tolerance_hz) @ watched
        near = np.abs(peak_hz - self._lines_hz) < NEAR_TARGET_HZ
        stray = clear & near & ~on_a_line.reshape(2, -1).any(axis=0)
        self._on_line_at_s[~stray] = now_s

        quiet = self._quiet(log_ratios, weights, clear & (own | stray), elapsed_s)
        self._quiet_at_s[quiet] = now_s
        overdue = now_s - self._quiet_at_s > LONGEST_GAZE_S
        self._steady = overdue & (self._steady | (clear & own & self._has_commanded))
        self.foreign = now_s - self._on_line_at_s > STRAY_WARNING_S
        self.doubted = self._steady | stray

        news = watched & (self._steady | self.foreign) & (now_s - self._warned_at_s > WARN_AGAIN_S)
        self._warned_at_s[news] = now_s
        return [self._warning(line, peak_hz[line]) for line in np.flatnonzero(news)]

    def _peaks(self, steps: Complexes, weights: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """The sharp and the broad peak around each line, and whether they are more than noise.

        Repeated glances at a target split the sharp peak, but leave the broad one in place.
        """
        ages = np.arange(len(weights))
        taper = np.sqrt(weights) * np.exp(-ages * self._step_s / PEAK_FADE_S)
        size = 1 << int(np.log2(len(ages)) + 1.5)
        spectrum = np.fft.ifft(steps.swapaxes(1, 2) * taper, size, norm="forward")  # newest first
        power = (spectrum.real**2 + spectrum.imag**2).sum(axis=1)
        broad = ndimage.gaussian_filter1d(power, BROAD_HZ * size * self._step_s, mode="wrap")
        offsets_hz = np.fft.fftfreq(size, self._step_s)
        peak_hz, centre_hz = (self._lines_hz + offsets_hz[p.argmax(axis=1)] for p in (power, broad))
        limit = special.gammainccinv(steps.shape[2], PEAK_CHANCE) * (taper @ taper)
        return peak_hz, centre_hz, power.max(axis=1) > limit

    def _quiet(
        self, log_ratios: Floats, weights: Floats, peaked: NDArray[np.bool_], elapsed_s: float
    ) -> NDArray[np.bool_]:
        """A strong line is quiet once a short window lacks it; a faint one needs the longest.

        Time counts by its weight, so that a line drowned by a clench is not taken to have gone.
        """
        heard = np.minimum(weights.cumsum()[self._lengths - 1], self._lengths)
        heard_s = heard * self._step_s
        expected = self._usual * heard / self._lengths
        gone = (expected > CLEARLY_THERE) & (log_ratios < GONE_SHARE * expected - GONE_MARGIN)
        self._usual += (log_ratios - self._usual) * min(1, elapsed_s / USUAL_S)
        longest = self._lengths.argmax()
        # The bar rises with the time heard, as a real line's evidence would.
        absent = ~peaked & (log_ratios[:, longest] < min(2, (heard_s[longest] - 1) / 4))
        enough = heard_s >= SHORTEST_QUIET_S
        return (gone & enough).any(axis=1) | (absent & enough[longest])

    def _warning(self, line: int, peak_hz: float) -> Notice:
        mend = (
            "Look away for a few seconds if it is a gaze; otherwise move"
            if self._steady[line]
            else "Move"
        )
        return Notice(
            f"A steady line at {peak_hz:.1f} Hz looks like interference, so the "
            f"{self._targets_hz[line]:g} Hz target's response there is ignored while it lasts. "
            f"{mend} leads away from electronics, or choose other --freqs."
        )
