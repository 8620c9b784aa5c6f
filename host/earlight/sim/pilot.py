"""The simulated wearer's intentions: where to look, to drive the route."""

from earlight.outputs.robot.motion import Action
from earlight.outputs.robot.run import RunState
from earlight.sim.wearer import Wearer

REST_AFTER_COMMANDS = 3
LOOK_AWAY = -1
# With no command for this long it looks away for a while, as the decoder's warning advises.
PATIENCE_S, BREAK_S = 30.0, 15.0


class Pilot:
    """It sees only the robot, as a person would, so a wrong command makes it change its plan."""

    def __init__(self, rest_s: float = 0.0) -> None:
        self.held: int | None = None
        """A visitor's choice, which wins: a target, or `LOOK_AWAY`."""
        self.follows_route = True
        self.looking_at: int | None = None
        self.resting = False
        self.rested_s = 0.0
        self.commands_at_rest = 0
        self._rest_s = rest_s
        self._trying_since = 0.0, 0
        self._rest_began: tuple[float, int] | None = None

    def steer(self, wearer: Wearer, run: RunState, time_s: float, driving: bool) -> None:
        self._rest(run, time_s)
        wanted = run.advice if driving and self.follows_route and not self.resting else None
        if wanted is None or self._trying_since[1] != run.commands:
            self._trying_since = time_s, run.commands
        in_a_break = (time_s - self._trying_since[0]) % (PATIENCE_S + BREAK_S) > PATIENCE_S
        if self.held is not None:
            self.looking_at = None if self.held == LOOK_AWAY else self.held
        else:
            self.looking_at = None if wanted is None or in_a_break else list(Action).index(wanted)
        wearer.look_at(self.looking_at)

    def _rest(self, run: RunState, time_s: float) -> None:
        if self.rested_s < self._rest_s and (self.resting or run.commands >= REST_AFTER_COMMANDS):
            self._rest_began = self._rest_began or (time_s, run.commands)
            began_s, commands_before = self._rest_began
            self.rested_s = min(time_s - began_s, self._rest_s)
            self.commands_at_rest = max(0, run.commands - commands_before)
            self.resting = self.rested_s < self._rest_s
