"""The sequence of commands by which the wearer pauses control, and resumes it."""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from earlight.errors import SettingsError
from earlight.outputs.robot.motion import Action, actions_for
from earlight.settings import Settings

WAIT = "wait"
# Any short string of two commands is also some curve that a driver wants, so rhythm marks it.
FOR_TWO_TARGETS = ("right", "forward", WAIT, "right", "forward", WAIT, "right", "forward")
FOR_MORE_TARGETS = ("right", "left") * 3

# A wait is judged against the sequence's other gaps too, so that being slow is not waiting.
SHORTEST_WAIT_S = 8.0
WAIT_RATIO = 2.0


def pause_steps(settings: Settings) -> tuple[str, ...]:
    """The sequence in force; empty if there is none."""
    actions = actions_for(len(settings.decoder.freqs_hz))
    steps = settings.robot.pause_sequence
    if steps is None:
        if Action.LEFT in actions:
            return FOR_MORE_TARGETS
        # The dwell rule never falls silent, so its wearer cannot wait.
        return FOR_TWO_TARGETS if settings.decoder.method == "coherent" else ()
    for step in steps:
        if step != WAIT and step not in actions:
            raise SettingsError(
                f"robot.pause_sequence has {step}, which {len(actions)} targets cannot give. "
                f"Use {', '.join(actions)} and {WAIT}, or add a frequency to --freqs."
            )
    if steps and (len(steps) < 2 or (WAIT, WAIT) in pairwise((WAIT, *steps, WAIT))):
        raise SettingsError(
            f"robot.pause_sequence needs two commands or more, with each {WAIT} between two "
            "commands. Write [] for no sequence."
        )
    return steps


class PauseSequence:
    def __init__(self, steps: Sequence[str], within_s: float) -> None:
        self.steps = tuple(steps)
        self._within_s = within_s
        self._places = [place for place, step in enumerate(steps) if step != WAIT]
        self._heard: deque[tuple[str, float]] = deque(maxlen=len(self._places))
        self._matched = 0

    @property
    def commands(self) -> int:
        return len(self._places)

    def hear(self, action: str, time_s: float) -> bool:
        """Whether this command completes the sequence."""
        self._heard.append((action, time_s))
        heard = list(self._heard)
        lengths = range(len(heard), 0, -1)
        self._matched = next((count for count in lengths if self._begins(heard[-count:])), 0)
        complete = 0 < self._matched == self.commands
        if complete:
            self.reset()
        return complete

    def steps_done(self, time_s: float) -> int:
        if not self._matched or time_s - self._heard[-1][1] > self._within_s:
            return 0
        return self._places[self._matched - 1] + 1

    def reset(self) -> None:
        self._matched = 0
        self._heard.clear()

    def _begins(self, heard: list[tuple[str, float]]) -> bool:
        """Whether the sequence begins with these commands, at this pace."""
        places = self._places[: len(heard)]
        if [action for action, _ in heard] != [self.steps[place] for place in places]:
            return False
        waits_s, others_s = [], []
        for place, ((_, before_s), (_, time_s)) in zip(places[1:], pairwise(heard), strict=True):
            (waits_s if self.steps[place - 1] == WAIT else others_s).append(time_s - before_s)
        shortest_s = max(SHORTEST_WAIT_S, WAIT_RATIO * fmean(others_s or [0]))
        in_time = max(waits_s + others_s, default=0) <= self._within_s
        return in_time and all(wait_s >= shortest_s for wait_s in waits_s)
