"""From electrodes to the signals that are decoded: a new reference, or trained spatial filters."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from earlight.dsp.steps import Step
from earlight.errors import SettingsError
from earlight.settings import DecoderSettings
from earlight.stream import Floats


def against(channels: int, reference_row: int) -> Floats:
    """The weights of each other channel less the reference: (channels - 1, channels)."""
    identity = np.eye(channels)
    return np.delete(identity - identity[reference_row], reference_row, axis=0)


class Montage:
    """A mixture is usable only while every electrode in it is."""

    def __init__(self, settings: DecoderSettings, electrodes: Sequence[str]) -> None:
        self.names = list(electrodes)
        self._weights: Floats | None = None
        if settings.model is not None:
            self._weights = np.array(settings.model.filters)
            self.names = [f"Trained filter {row + 1}" for row in range(len(self._weights))]
        elif settings.reference is not None:
            row = _reference_row(electrodes, settings.reference)
            self._weights = against(len(electrodes), row)
            reference = self.names.pop(row)
            self.names = [f"{name} against {reference}" for name in self.names]

    def __call__(self, step: Step) -> Step:
        if self._weights is None:
            return step
        finite = np.isfinite(step.samples)
        samples = self._weights @ np.where(finite, step.samples, 0)
        mixed_in = self._weights != 0
        samples[mixed_in @ ~finite] = np.nan
        return replace(step, samples=samples, usable=~(mixed_in @ ~step.usable))


def _reference_row(electrodes: Sequence[str], reference: str) -> int:
    names = [name.casefold() for name in electrodes]
    if reference.casefold() not in names or len(names) < 2:
        raise SettingsError(
            f"The reference, {reference}, must be one of two or more channels, but they are "
            f"{', '.join(electrodes)}. Add it to channels, or remove the reference."
        )
    return names.index(reference.casefold())
