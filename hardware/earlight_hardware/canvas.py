"""Lines, boxes and text on a schemdraw drawing."""

import re
from typing import Any, Literal

import schemdraw
from schemdraw import elements

Point = tuple[float, float]
INK = "#1c2430"
BLUE = "#0b5cad"
GREY = "#6b7480"
_INCHES_PER_UNIT = 0.5


class Canvas:
    def __init__(self) -> None:
        self._drawing: Any = schemdraw.Drawing(
            canvas="svg", show=False, color=INK, bgcolor="white", lw=1.4, margin=1,
            inches_per_unit=_INCHES_PER_UNIT,
        )  # fmt: skip

    def add(self, element: Any) -> Any:
        return self._drawing.add(element)

    def line(self, *points: Point, colour: str = INK, width: float = 1.4) -> None:
        self._shape(schemdraw.segments.Segment(list(points), color=colour, lw=width))

    def box(self, corner: Point, opposite: Point, fill: str = "#f3f5f8", layer: int = 1) -> None:
        (left, top), (right, bottom) = corner, opposite
        corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
        self._shape(schemdraw.segments.SegmentPoly(corners, fill=fill, zorder=layer))

    def dot(self, at: Point, radius: float = 0.08, colour: str = INK) -> None:
        self._shape(schemdraw.segments.SegmentCircle(at, radius, color=colour, fill=colour))

    def text(
        self,
        at: Point,
        words: str,
        align: Literal["left", "center", "right"] = "center",
        colour: str = INK,
        size: float = 12,
    ) -> None:
        self._shape(
            schemdraw.segments.SegmentText(
                at,
                words,
                align=(align, "center"),
                color=colour,
                fontsize=size,
                font="sans-serif",
            )
        )

    def svg(self) -> str:
        schemdraw.svgconfig.text = "text"
        text = self._drawing.get_imagedata("svg").decode()
        # The last digits of a float differ from one processor to the next.
        text = re.sub(r"-?\d+\.\d{3,}(e-\d+)?|-0\.0\b", lambda m: _rounded(float(m[0])), text)
        # Some viewers ignore a background colour, and show dark lines on a dark page.
        paper = r'\g<0><rect x="\1" y="\2" width="\3" height="\4" fill="white"/>'
        text = re.sub(r'viewBox="(\S+) (\S+) (\S+) (\S+)"[^>]*>', paper, text, count=1)
        return text.replace("><", ">\n<").replace(">\n<tspan", "><tspan") + "\n"

    def _shape(self, segment: Any) -> None:
        element: Any = elements.Element()
        element.segments.append(segment)
        self.add(element.at((0, 0)).theta(0))


def _rounded(number: float) -> str:
    return f"{round(round(number, 6), 2) + 0.0:g}"
