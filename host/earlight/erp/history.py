"""The last seconds of filtered EEG, addressed by sample index."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from earlight.dsp.filters import CausalFilter
from earlight.stream import Block, Floats

KEPT_S = 6.0
"""How late a marker may arrive, less the length of what is cut after it."""


class History:
    def __init__(self, rows: Sequence[int], sections: Floats) -> None:
        self.end_index = 0
        self._rows = list(rows)
        self._filter = CausalFilter(sections)
        self._samples_uv = np.zeros((len(rows), 0))
        self._damaged = np.zeros(0, dtype=bool)

    def feed(self, block: Block) -> None:
        kept = round(KEPT_S * block.rate_hz)
        samples_uv = block.samples_uv[self._rows]
        damaged = ~np.isfinite(samples_uv).all(axis=0)
        if block.flags is not None:
            damaged |= block.flags[self._rows].any(axis=0)
        if lost := min(block.first_index - self.end_index, kept):
            samples_uv = np.hstack([np.full((len(self._rows), lost), np.nan), samples_uv])
            damaged = np.concatenate([np.ones(lost, dtype=bool), damaged])
        self._samples_uv = np.hstack([self._samples_uv[:, -kept:], self._filter(samples_uv)])
        self._damaged = np.concatenate([self._damaged[-kept:], damaged])
        self.end_index = block.end_index

    def cut(self, indices: Floats | NDArray[np.int_]) -> tuple[Floats, bool]:
        """The EEG at rising, perhaps fractional, indices, and whether any of it is damaged.

        What lies outside the history is zero, and counts as damage.
        """
        places = indices - (self.end_index - len(self._damaged))
        known = np.arange(len(self._damaged))
        samples_uv = np.array([np.interp(places, known, row, 0, 0) for row in self._samples_uv])
        first, last = int(np.floor(places[0])), int(np.ceil(places[-1]))
        whole = first >= 0 and last < len(known) and not self._damaged[first : last + 1].any()
        return samples_uv, not whole
