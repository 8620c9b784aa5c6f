"""The default detector's evidence, step by step, with all that it learns on the way."""

from collections import deque

import numpy as np
from numpy.typing import NDArray
from scipy import special

from earlight.dsp.conditioning import CleanStep
from earlight.dsp.whitening import Complexes
from earlight.settings import DecoderSettings
from earlight.ssvep.baseband import Baseband
from earlight.ssvep.interference import Heard, InterferenceWatch, common_mode_gains
from earlight.ssvep.likelihood import OFFSETS, Windows, by_target, over_offsets
from earlight.ssvep.response import ResponseModel, adjoint
from earlight.ssvep.targets import usable_lines
from earlight.stream import Floats, Notice

REFIT_S, RELEARN_FROM_S = 2.0, 8.0
RESPONDING_CHANCE, MOST_RESPONDING = 1e-3, 6


class RunningEvidence:
    """Log likelihood ratios of each target, over windows of `lengths` steps that end now."""

    def __init__(
        self,
        settings: DecoderSettings,
        channels: int,
        rate_hz: float,
        lengths: list[int],
        study_lengths: list[int],
    ) -> None:
        self._lines_hz = np.outer(settings.freqs_hz, np.arange(1, settings.harmonics + 1))
        self._targets = len(settings.freqs_hz)
        self._lengths = lengths
        self._step_s = settings.step_s
        self._windows = Windows(self._lines_hz.ravel(), lengths, self._step_s)
        # Apart from the others, so that no command depends on them. The longest sets the shape.
        self._study_lengths = [*study_lengths, max(lengths)]
        self._study = None
        if study_lengths:
            self._study = Windows(self._lines_hz.ravel(), self._study_lengths, self._step_s)
        self._response = ResponseModel(self._lines_hz, channels, self._step_s)
        self._interference = InterferenceWatch(self._lines_hz, self._step_s)
        self._usable = np.ones(self._lines_hz.size, dtype=bool)
        self._now_s = 0.0
        self._recent: deque[CleanStep] = deque(maxlen=round(RELEARN_FROM_S / self._step_s))
        self._start(np.ones(channels, dtype=bool), rate_hz)

    def _start(self, active: NDArray[np.bool_], rate_hz: float) -> None:
        """Learn the noise afresh, on these channels. The wearer's model is kept."""
        self._active = active
        self._baseband = Baseband(
            self._lines_hz.ravel(), len(active), rate_hz, self._step_s, max(self._lengths)
        )
        self._noise: tuple[Complexes, Complexes, Floats] | None = None
        self._line_ratios = np.zeros((self._lines_hz.size, len(OFFSETS), len(self._lengths)))
        self._study_ratios = np.zeros((*self._line_ratios.shape[:2], len(self._study_lengths)))
        self._steps_to_refit = 0

    @property
    def filled(self) -> int:
        """Steps of evidence since the start or a gap."""
        return self._baseband.filled

    def clear(self) -> None:
        self._recent.clear()
        self._baseband.clear()
        self._line_ratios[:] = self._study_ratios[:] = 0

    def update(self, step: CleanStep, active: NDArray[np.bool_]) -> list[Notice]:
        if active is not self._active and (active != self._active).any():
            self._start(active, step.rate_hz)
            for earlier in self._recent:  # so that the good channels carry on without a pause
                if self._hear(earlier):
                    self._refit(earlier)
        self._recent.append(step)
        self._now_s += self._step_s
        if step.spectrum:
            self._interference.listen(step.spectrum)
        if not self._hear(step):
            return []
        notices = self.look_for_interference()
        self._refit(step)
        return notices

    def _hear(self, step: CleanStep) -> bool:
        """Add a step to the evidence, and say whether a refit is due."""
        self._baseband.push(step, self._active)
        if self._noise is not None:
            steps, weights = self._to_components @ self._baseband.steps, self._baseband.weights
            self._heard = Heard(steps, weights, self._windows.sums(steps, weights))
            self._line_ratios = self._heard.sums.log_ratios(self._expected_snr)
            if self._study:
                self._study_ratios = self._study.sums(steps, weights).log_ratios(self._expected_snr)
        self._steps_to_refit -= 1
        return self._steps_to_refit <= 0

    def log_ratios(self) -> Floats:
        """(targets, lengths), without the lines that are on the mains or are interference."""
        return over_offsets(self._by_target())

    def scores(self, log_ratios: Floats) -> Floats:
        """For the last of `lengths`. Unlike `log_ratios`, a score trusts a steady line."""
        if self._interference.doubted.any():
            return self._scores(self._line_ratios[..., -1:])[:, 0]
        return log_ratios[:, -1]

    def study_scores(self) -> Floats:
        """(targets, study_lengths)"""
        return self._scores(self._study_ratios[..., :-1])

    def _scores(self, line_ratios: Floats) -> Floats:
        counted = self._usable & ~self._interference.foreign
        return over_offsets(by_target(line_ratios * counted[:, None, None], self._targets))

    def look_for_interference(self) -> list[Notice]:
        if not self.filled:
            return []
        return self._interference.update(self._now_s, self._heard, self._gains, self._usable)

    def learn(self, target: int, windows: int) -> None:
        """The wearer chose `target`, within one of the first `windows` windows."""
        if self._noise is None:
            return
        evening, whitening, _ = self._noise
        ratios = self._by_target()[target, :, :windows]
        offset, window = np.unravel_index(ratios.argmax(), ratios.shape)
        ages = slice(self._lengths[window])
        trusted = self._usable & ~self._interference.doubted & ~self._interference.steady
        harmonics = self._lines_hz.shape[1]
        lines = np.flatnonzero(trusted & (np.arange(len(trusted)) // harmonics == target))
        self._interference.commanded(target)
        if len(lines):
            weights = self._baseband.weights[ages]
            taper = self._windows.turns[lines, offset, ages] * np.sqrt(weights / weights.sum())
            sums = evening[lines] @ (self._baseband.steps[lines, :, ages] @ taper[..., None])
            self._response.learn(lines, sums[..., 0], weights.sum(), whitening[lines])

    def _by_target(self) -> Floats:
        counted = self._usable & ~self._interference.doubted
        return by_target(self._line_ratios * counted[:, None, None], self._targets)

    def _refit(self, step: CleanStep) -> None:
        self._usable = usable_lines(self._lines_hz, step.rate_hz, step.mains_hz).ravel()
        noise = self._baseband.refit(self._responding(), step.rate_hz)
        if noise is not None:
            self._noise = evening, whitening, live = noise
            self._expected_snr, axes = self._response.components(whitening, live)
            self._to_components = (adjoint(axes) @ evening).astype(np.complex64)
            self._gains = common_mode_gains(whitening)
            # A young model changes quickly; the wait grows with its age.
            self._steps_to_refit = min(self.filled // 8, round(REFIT_S / self._step_s))

    def _responding(self) -> NDArray[np.intp]:
        """The lines to keep out of the noise model. Before any evidence, the lowest ones."""
        if self._noise is None:
            strength, lines = -self._lines_hz.ravel(), np.flatnonzero(self._usable)
        else:
            strength = self._heard.sums.energies()[:, :-1].max(axis=1)
            by_chance = special.gammainccinv(len(self._active), RESPONDING_CHANCE)
            lines = np.flatnonzero(self._usable & (strength > by_chance))
        return lines[np.argsort(-strength[lines], kind="stable")[:MOST_RESPONDING]]
