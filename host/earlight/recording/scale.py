"""How microvolts become BDF's 24-bit numbers."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from earlight.sources.files.edf_header import Signal
from earlight.stream import Floats

DIGITAL_MIN, DIGITAL_MAX = -(1 << 23), (1 << 23) - 1
LARGEST_UV = 9_999_999
"""The header has eight characters for each end of the range, the sign included."""
COARSEST_STEP_UV = 1 / 16
"""It spans +-524 mV, and adds 0.018 microvolts rms of noise."""
FINEST_STEP_UV = 2.0**-23


@dataclass(frozen=True)
class Scale:
    step_uv: float
    offsets_uv: tuple[float, ...]

    @classmethod
    def choose(cls, lsb_uv: float | None, first_uv: Floats) -> Self:
        """The converter's own step if it is known; else one that suits the first samples."""
        if lsb_uv:
            return cls(lsb_uv, (0.0,) * len(first_uv))
        levels = [
            np.median(known) if (known := row[np.isfinite(row)]).size else 0 for row in first_uv
        ]
        offsets = [
            float(np.clip(round(level, -3), -9e6, 9e6)) if abs(level) > 250_000 else 0.0
            for level in levels
        ]
        peak_uv = np.abs(first_uv[np.isfinite(first_uv)]).max(initial=0)
        step_uv = 2.0 ** math.floor(math.log2(peak_uv / 256)) if peak_uv > 1e-9 else math.inf
        return cls(min(max(step_uv, FINEST_STEP_UV), COARSEST_STEP_UV), tuple(offsets))

    @property
    def limits(self) -> tuple[int, int]:
        most = int(LARGEST_UV / self.step_uv)
        return max(DIGITAL_MIN, -most), min(DIGITAL_MAX, most)

    def signal(self, row: int, label: str, per_record: int) -> Signal:
        low_uv, high_uv = (self.offsets_uv[row] + end * self.step_uv for end in self.limits)
        return Signal(label, "uV", low_uv, high_uv, *self.limits, per_record)

    def digital(self, samples_uv: Floats) -> Floats:
        """Whole numbers, which may lie outside `limits`."""
        return np.round((samples_uv - np.array(self.offsets_uv)[:, None]) / self.step_uv)
