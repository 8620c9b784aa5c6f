"""Cuts blocks of any size into the fixed steps that the decoder works in."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from earlight.dsp.quality import unusable
from earlight.stream import Block, Floats


@dataclass(frozen=True, eq=False)
class Step:
    samples: Floats
    usable: NDArray[np.bool_]
    """One for each channel."""
    end_index: int
    rate_hz: float
    after_gap: bool


class Stepper:
    """Steps end on a fixed grid of sample indices. One that a gap cuts into is dropped."""

    def __init__(self, rows: list[int], samples_per_step: float) -> None:
        self._rows = rows
        self._samples_per_step = samples_per_step
        self._number = 0
        self._next_index = 0
        self._parts: list[Floats] = []
        self._after_gap = False

    def _edge(self, number: int) -> int:
        return int(number * self._samples_per_step + 0.5)

    def cut(self, block: Block) -> Iterator[Step]:
        samples = block.samples_uv[self._rows].astype(np.float64, copy=False)
        flags = None if block.flags is None else block.flags[self._rows]
        if block.first_index != self._next_index:
            self._parts, self._after_gap = [], True
            self._number = int(block.first_index / self._samples_per_step)
            self._number += self._edge(self._number) < block.first_index
        self._next_index = block.end_index
        if flags is not None:
            samples[flags != 0] = np.nan
        while (start := self._edge(self._number)) < block.end_index:
            end = self._edge(self._number + 1)
            self._parts.append(
                samples[:, max(start - block.first_index, 0) : end - block.first_index]
            )
            if end > block.end_index:
                return
            whole = np.ascontiguousarray(np.concatenate(self._parts, axis=1))
            step = Step(whole, ~unusable(whole), end, block.rate_hz, self._after_gap)
            self._parts, self._after_gap = [], False
            self._number += 1
            yield step
