"""The SSVEP decoder: blocks in; evidence, commands and warnings out. No I/O, thread or clock."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from earlight.decide.dwell import DwellRule
from earlight.decide.self_paced import SelfPacedRule, window_steps
from earlight.dsp.channels import ChannelWatch
from earlight.dsp.conditioning import CleanStep, Conditioner
from earlight.dsp.montage import Montage
from earlight.dsp.steps import Step, Stepper
from earlight.errors import SettingsError
from earlight.events import Command, Detail, Evidence
from earlight.settings import DecoderSettings
from earlight.ssvep import detector_for
from earlight.ssvep.running import RunningEvidence
from earlight.ssvep.targets import check_targets, targets_on_mains
from earlight.stream import Block, Floats, Notice, StreamInfo, channel_rows

RATE_LIMITS_HZ = (60, 40_000)
MOST_CHANNELS = 256
THESIS_AGREE_STEPS = 4


class _Outcome(NamedTuple):
    scores: Floats
    progress: Floats
    target: int | None
    notices: list[Notice]
    detail: Detail | None = None


def published_conditioner(settings: DecoderSettings, rate_hz: float) -> Conditioner:
    return Conditioner(settings, rate_hz, 0.7 * min(settings.freqs_hz), 4)


class _SelfPaced:
    """The default: coherent evidence under the self-paced rule."""

    def __init__(
        self, settings: DecoderSettings, channels: int, rate_hz: float, study_s: Sequence[float]
    ) -> None:
        # The whitening filter does the rest, and fits best when the spectrum has no cliff.
        self.condition = Conditioner(settings, rate_hz, min(3.0, min(settings.freqs_hz) / 2), 2)
        lengths = [*window_steps(settings.step_s), settings.window_steps]
        self._study = [round(window_s / settings.step_s) for window_s in study_s]
        self._evidence = RunningEvidence(
            settings, channels, self.condition.rate_hz, lengths, self._study
        )
        self.rule = SelfPacedRule(
            len(settings.freqs_hz),
            settings.step_s,
            settings.false_per_min,
            settings.agree_steps or 1,
        )

    def clear(self) -> None:
        self._evidence.clear()

    def step(self, step: CleanStep, active: NDArray[np.bool_]) -> _Outcome:
        notices = self._evidence.update(step, active)
        if not self._evidence.filled:
            self.rule.reset()
        else:
            self.rule.advance()
        log_ratios = self._evidence.log_ratios()
        target, progress = self.rule.candidate(log_ratios)
        if target is not None:
            notices += self._evidence.look_for_interference()
            log_ratios = self._evidence.log_ratios()
            target, progress = self.rule.candidate(log_ratios)
        windows = self.rule.open_windows()
        if not self.rule.confirm(target):
            target = None
        if target is not None:
            self._evidence.learn(target, windows)
        detail = None
        if self._study:
            given = log_ratios if self._evidence.filled else None
            detail = Detail(self._evidence.study_scores(), given)
        return _Outcome(self._evidence.scores(log_ratios), progress, target, notices, detail)


class _Dwell:
    """A published detector on a sliding window, under the dwell rule."""

    def __init__(self, settings: DecoderSettings, channels: int, rate_hz: float) -> None:
        self.condition = published_conditioner(settings, rate_hz)
        self._settings = settings
        self._detector = detector_for(settings, self.condition.rate_hz)
        self._window: deque[Floats] = deque(maxlen=settings.window_steps)
        self.rule = DwellRule(
            len(settings.freqs_hz),
            settings.window_steps,
            settings.agree_steps or THESIS_AGREE_STEPS,
        )

    def clear(self) -> None:
        self._window.clear()

    def step(self, step: CleanStep, active: NDArray[np.bool_]) -> _Outcome:
        if step.rate_hz != self._detector.rate_hz:
            self._detector = detector_for(self._settings, step.rate_hz)
        self._window.append(np.where((step.usable & active)[:, None], step.samples, np.nan))
        scores = np.zeros(len(self._settings.freqs_hz))
        if len(self._window) == self._window.maxlen:
            scores = self._detector.scores(np.concatenate(self._window, axis=1))
        target, progress = self.rule.decide(scores)
        return _Outcome(scores, progress, target, [])


class SsvepDecoder:
    """The same samples give the same events, whatever blocks they come in."""

    def __init__(
        self, settings: DecoderSettings, info: StreamInfo, study_windows_s: Sequence[float] = ()
    ) -> None:
        """With `study_windows_s`, of up to 14 s, the default method's evidence has detail."""
        rows = channel_rows(info.channels, settings.channels)
        _check_size(len(rows), info.rate_hz)
        warnings = check_targets(settings.freqs_hz, info.rate_hz, settings.mains_hz)
        self._unsent = [Notice(text) for text in warnings]
        self._freqs_hz = settings.freqs_hz
        self._mains_hz: float | None = None
        self._stepper = Stepper(rows, settings.step_s * info.rate_hz)
        self._montage = Montage(settings, [info.channels[row] for row in rows])
        self._channels = ChannelWatch(self._montage.names, settings.step_s)
        common = settings, len(self._montage.names), info.rate_hz
        is_default = settings.method == "coherent"
        self._method = _SelfPaced(*common, study_windows_s) if is_default else _Dwell(*common)

    def reset(self) -> None:
        """No command will rest on EEG from before now. What has been learnt is kept."""
        self._method.rule.reset()

    def feed(self, block: Block) -> list[Evidence | Command | Notice]:
        events: list[Evidence | Command | Notice] = [*self._unsent]
        self._unsent = []
        for step in self._stepper.cut(block):
            events += self._decode(self._montage(step))
        return events

    def _decode(self, step: Step) -> list[Evidence | Command | Notice]:
        clean, notices = self._method.condition(step)
        notices += self._channels.update(step.usable) + self._check_mains(clean.mains_hz)
        if step.after_gap or not step.usable.any():
            self._method.clear()
            self.reset()
        outcome = self._method.step(clean, self._channels.active)
        time_s = step.end_index / step.rate_hz
        scores, progress = tuple(outcome.scores.tolist()), tuple(outcome.progress.tolist())
        evidence = Evidence(time_s, step.end_index, scores, progress, outcome.detail)
        events = [*notices, *outcome.notices, evidence]
        if outcome.target is None:
            return [*events]
        freq_hz = self._freqs_hz[outcome.target]
        return [*events, Command(time_s, step.end_index, outcome.target, freq_hz)]

    def _check_mains(self, line_hz: float | None) -> list[Notice]:
        if line_hz is None or round(line_hz, -1) == self._mains_hz:
            return []
        self._mains_hz = round(line_hz, -1)
        return [Notice(text) for text in targets_on_mains(self._freqs_hz, line_hz)]


def _check_size(channels: int, rate_hz: float) -> None:
    lowest_hz, highest_hz = RATE_LIMITS_HZ
    if not lowest_hz <= rate_hz <= highest_hz:
        raise SettingsError(
            f"The EEG has {rate_hz:.4g} samples/s, too {'slow' if rate_hz < lowest_hz else 'fast'} "
            f"to decode. Record raw EEG at {lowest_hz} to {highest_hz:,} samples/s."
        )
    if not 1 <= channels <= MOST_CHANNELS:
        raise SettingsError(
            f"There are {channels} channels. Choose 1 to {MOST_CHANNELS} with --channels."
        )
