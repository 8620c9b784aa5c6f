"""What each target means, and how it moves the robot. x runs east and y north, in metres."""

import math
from enum import StrEnum
from typing import NamedTuple

from earlight.errors import SettingsError
from earlight.settings import RobotSettings

Point = tuple[float, float]


class Action(StrEnum):
    """In the order of the targets."""

    FORWARD = "forward"
    RIGHT = "right"
    LEFT = "left"
    BACK = "back"


class Pose(NamedTuple):
    x_m: float
    y_m: float
    heading_deg: float
    """Clockwise from north, as on a compass."""

    @property
    def place(self) -> Point:
        return self.x_m, self.y_m


def actions_for(targets: int) -> tuple[Action, ...]:
    if not 2 <= targets <= len(Action):
        raise SettingsError(
            f"The robot takes two to four targets, not {targets}. Give --freqs like 31,32: "
            f"in order, they mean {', '.join(Action)}."
        )
    return tuple(Action)[:targets]


def moved(pose: Pose, action: Action, robot: RobotSettings) -> Pose:
    """The pose after `action`, on an open floor."""
    x_m, y_m, heading_deg = pose
    if action in (Action.RIGHT, Action.LEFT):
        turn_deg = robot.turn_deg if action is Action.RIGHT else -robot.turn_deg
        return Pose(x_m, y_m, (heading_deg + turn_deg) % 360)
    stride_m = robot.stride_m if action is Action.FORWARD else -robot.stride_m
    heading = math.radians(heading_deg)
    return Pose(x_m + stride_m * math.sin(heading), y_m + stride_m * math.cos(heading), heading_deg)
