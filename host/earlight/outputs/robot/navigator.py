"""The fewest commands to the next stop on the route, by A* search."""

import heapq
import math
from collections.abc import Sequence
from itertools import count

from earlight.outputs.robot.geometry import Segment, distance_to_segment
from earlight.outputs.robot.motion import Action, Point, Pose, moved
from earlight.outputs.robot.room import Room
from earlight.settings import RobotSettings

Plan = tuple[Action, ...]

# The search runs on the acquisition thread, so it must end in a small part of a second.
MAX_POSES = 2500
# Of equally short ways, these prefer the one that keeps to the drawn route, facing ahead.
_COST_PER_M_OFF_ROUTE = 0.01
_COST_OF_BACKING = 0.001


class Navigator:
    def __init__(self, room: Room, robot: RobotSettings, actions: Sequence[Action]) -> None:
        self._room = room
        self._robot = robot
        self._actions = tuple(actions)

    def step(self, pose: Pose, action: Action) -> Pose:
        """The pose after `action`. A move that would touch something is not made."""
        after = moved(pose, action, self._robot)
        free = after.place == pose.place or self._room.is_clear((pose.place, after.place))
        return after if free else pose

    def has_reached(self, pose: Pose, stop: Point) -> bool:
        return math.dist(pose.place, stop) <= self._room.route.reach_m

    def plan(self, pose: Pose, leg: Segment) -> Plan:
        """The shortest way to the end of `leg`; if none is found in time, a way toward it."""
        stop, order = leg[1], count()
        queue: list[tuple[float, int, int, float, Pose, Plan]] = [(0, 0, 0, 0, pose, ())]
        seen = set()
        nearest: tuple[float, Plan] = (math.inf, ())
        while queue and len(seen) < MAX_POSES:
            _, to_go, _, cost, here, plan = heapq.heappop(queue)
            if self.has_reached(here, stop):
                return plan
            cell = (round(here.x_m * 50), round(here.y_m * 50), round(here.heading_deg * 10))
            if cell in seen:
                continue
            seen.add(cell)
            if plan and to_go < nearest[0]:
                nearest = (to_go, plan)
            for action in self._actions:
                after = self.step(here, action)
                spent = cost + 1 + _COST_OF_BACKING * (action is Action.BACK)
                if after.place != here.place:
                    spent += _COST_PER_M_OFF_ROUTE * distance_to_segment(after.place, leg)
                to_go = self._fewest_commands(after, stop)
                entry = (round(spent + to_go, 6), to_go, next(order), spent, after, (*plan, action))
                heapq.heappush(queue, entry)
        return nearest[1] if queue else ()

    def _fewest_commands(self, pose: Pose, stop: Point) -> int:
        """A lower bound: the strides that cover the distance, and the turns that face it."""
        distance_m, reach_m = math.dist(pose.place, stop), self._room.route.reach_m
        if distance_m <= reach_m:
            return 0
        bearing_deg = math.degrees(math.atan2(stop[0] - pose.x_m, stop[1] - pose.y_m))
        slack_deg = math.degrees(math.asin(reach_m / distance_m))
        clockwise_deg = (bearing_deg - pose.heading_deg) % 360
        off_deg = min(clockwise_deg, 360 - clockwise_deg)
        if Action.BACK in self._actions:
            off_deg = min(off_deg, 180 - off_deg)
        turn_deg = max(0, off_deg - slack_deg)
        if turn_deg and clockwise_deg > 180 and Action.LEFT not in self._actions:
            # Right turns gain no ground to the left until they have passed half a circle.
            turn_deg = 180
        strides = (distance_m - reach_m) / self._robot.stride_m
        return math.ceil(strides - 1e-9) + math.ceil(turn_deg / self._robot.turn_deg - 1e-9)
