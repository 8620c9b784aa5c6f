"""A whole run, cut up and labelled: what calibration and reports start from."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from earlight.erp.epochs import EPOCH_TIMES_S, Cutter, Epoch, Window
from earlight.erp.markers import Stimulus, Trial, TrialEnd, preset_named, read_marker
from earlight.errors import FileError, SettingsError
from earlight.sources.board import SIMULATED
from earlight.sources.files import open_file
from earlight.stream import Block, Floats, Marker, StreamInfo

MAX_EPOCHS = 20_000
"""In one run: three hours at the word board's pace, or 25 minutes of the fastest matrix."""

# Another program's oddball run is read as one long trial, in which choice 0 is the target.
_ODDBALL = Trial(index=0, choices=2, round_size=2, target=0)


@dataclass(eq=False)
class Run:
    name: str
    channels: tuple[str, ...]
    rate_hz: float
    preset: str | None = None
    simulated: bool = False
    pieces: list[Epoch | Window] = field(default_factory=list)
    trials: dict[Trial, TrialEnd | None] = field(default_factory=dict)
    """Each trial and how it ended. Empty for another program's oddball run."""

    @property
    def epochs(self) -> list[Epoch]:
        """Those whose label is known."""
        return [piece for piece in self.pieces if isinstance(piece, Epoch) and is_labelled(piece)]

    @property
    def windows(self) -> list[Window]:
        """Those whose label is known."""
        return [piece for piece in self.pieces if isinstance(piece, Window) and is_labelled(piece)]

    @property
    def epochs_uv(self) -> Floats:
        """Shape (epochs, channels, len(EPOCH_TIMES_S))."""
        shape = (-1, len(self.channels), len(EPOCH_TIMES_S))
        return np.reshape([epoch.samples_uv for epoch in self.epochs], shape)

    @property
    def is_target(self) -> NDArray[np.bool_]:
        return np.array([is_target(epoch) for epoch in self.epochs], dtype=bool)


def is_labelled(piece: Epoch | Window) -> bool:
    return piece.trial is not None and piece.trial.target is not None


def is_target(epoch: Epoch) -> bool:
    return epoch.trial is not None and epoch.trial.target in epoch.members


class RunBuilder:
    def __init__(self, name: str, info: StreamInfo, channels: Sequence[str] | None = None) -> None:
        self._cutter = Cutter(info, channels)
        self._run = Run(name, self._cutter.channels, info.rate_hz)

    def feed(self, block: Block) -> None:
        run = self._run
        run.rate_hz = block.rate_hz
        for marker in block.markers:
            run.preset = preset_named(marker) or run.preset
            run.simulated |= marker.label == SIMULATED.label
            match read_marker(marker):
                case Trial() as trial if trial != _ODDBALL:
                    run.trials[trial] = None
                case TrialEnd() as end if run.trials:
                    run.trials[next(reversed(run.trials))] = end
        run.pieces += self._cutter.feed(block)
        if len(run.pieces) > MAX_EPOCHS:
            raise FileError(f"{run.name} has over {MAX_EPOCHS:,} stimuli. Use a shorter run.")

    def finish(self) -> Run:
        self._run.pieces += self._cutter.finish()
        return self._run


def read_run(
    path: Path,
    channels: Sequence[str] | None = None,
    target_markers: Sequence[str] | None = None,
    other_markers: Sequence[str] | None = None,
    rate_hz: float | None = None,
) -> Run:
    """Our own recording; or any oddball run, given its `target_markers`.

    With no `other_markers`, every marker that is not a target's is a non-target's.
    """
    with open_file(path, rate_hz) as source:
        try:
            builder = RunBuilder(str(path), source.info, channels)
        except SettingsError as error:
            raise SettingsError(f"{path}: {error}") from error
        labels: dict[str, None] = {}
        for number, block in enumerate(item for item in source if isinstance(item, Block)):
            labels |= dict.fromkeys(marker.label for marker in block.markers)
            if target_markers:
                opening = [_ODDBALL.marker()] if number == 0 else []
                stimuli = _as_stimuli(block.markers, target_markers, other_markers)
                block = replace(block, markers=(*opening, *stimuli))
            builder.feed(block)
    run = builder.finish()
    found = f"Its markers are: {', '.join(list(labels)[:12])}." if labels else "It has no markers."
    if target_markers and not run.is_target.any():
        raise FileError(
            f"{path} has no marker {', '.join(target_markers)}. {found} "
            "Give a run with marked stimuli, and the target's marker as --target-marker."
        )
    if not target_markers and not run.trials:
        raise FileError(
            f"{path} was not recorded by earlight calibrate or talk, so name the marker of its "
            f"rare stimulus with --target-marker. {found}"
        )
    return run


def _as_stimuli(
    markers: Iterable[Marker], targets: Sequence[str], others: Sequence[str] | None
) -> list[Marker]:
    target_keys, other_keys = set(map(_key, targets)), set(map(_key, others or ()))
    return [
        Stimulus(marker.index, (0 if key in target_keys else 1,)).marker()
        for marker in markers
        if (key := _key(marker.label)) in target_keys | other_keys or not other_keys
    ]


def _key(label: str) -> str:
    """2, 2.0 and 02 are one marker; so are "S  2" and "s 2"."""
    plain = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
    try:
        return repr(float(plain))
    except ValueError:
        return plain
