"""Finds the mains line in the EEG and follows its drift."""

from earlight.dsp.peaks import RecentSpectrum
from earlight.stream import Notice

CANDIDATES_HZ = (50, 60)
SEARCH_HZ, SAME_MAINS_HZ = 0.8, 2.0
PROMINENCE = 30.0  # before a peak counts as a line
TAKEOVER = 4.0  # in power over the line being followed, before the other replaces it


class MainsTracker:
    """`line_hz` is the line to notch: the stated one until the signal shows better."""

    def __init__(self, stated_hz: int | None, targets_hz: tuple[float, ...]) -> None:
        self.line_hz: float | None = stated_hz
        self._stated_hz = stated_hz
        # A user who states the mains may put a target on the other candidate.
        self._candidates_hz = [
            hz
            for hz in CANDIDATES_HZ
            if stated_hz in (None, hz) or not any(_same(hz, target) for target in targets_hz)
        ]
        self._warned = False

    def update(self, spectrum: RecentSpectrum) -> list[Notice]:
        peaks = (spectrum.peak_near(hz, SEARCH_HZ) for hz in self._candidates_hz)
        lines = [peak for peak in peaks if peak and peak.prominence > PROMINENCE]
        if not lines:
            return []
        self.line_hz = max(
            lines, key=lambda line: line.power * TAKEOVER ** _same(line.freq_hz, self.line_hz)
        ).freq_hz
        agrees = self._stated_hz is None or _same(self.line_hz, self._stated_hz)
        if agrees or self._warned or not spectrum.is_full:
            return []
        self._warned = True
        return [
            Notice(
                f"The mains is set to {self._stated_hz} Hz, but the signal's line is at "
                f"{self.line_hz:.1f} Hz, so that one is removed. Correct --mains, or leave it out."
            )
        ]


def _same(freq_hz: float, other_hz: float | None) -> bool:
    return other_hz is not None and abs(freq_hz - other_hz) < SAME_MAINS_HZ
