"""Distances between points and line segments on the floor."""

import math

from earlight.outputs.robot.motion import Point

Segment = tuple[Point, Point]


def distance_to_segment(point: Point, segment: Segment) -> float:
    (x0, y0), (x1, y1) = segment
    dx, dy = x1 - x0, y1 - y0
    length_squared = dx * dx + dy * dy
    along = ((point[0] - x0) * dx + (point[1] - y0) * dy) / length_squared if length_squared else 0
    along = min(1, max(0, along))
    return math.dist(point, (x0 + along * dx, y0 + along * dy))


def distance_between(first: Segment, second: Segment) -> float:
    if _straddles(first, second) and _straddles(second, first):
        return 0.0
    return min(
        *(distance_to_segment(end, second) for end in first),
        *(distance_to_segment(end, first) for end in second),
    )


def _straddles(segment: Segment, line: Segment) -> bool:
    (x0, y0), (x1, y1) = line
    first, second = ((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) for x, y in segment)
    return first * second < 0
