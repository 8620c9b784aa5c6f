"""A schematic sheet that can be checked against its netlist.

Positions and wires are chosen by hand, because no automatic layout is readable. `mismatches` then
reads the connections back from the geometry alone, as a person would.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from schemdraw import elements
from scipy.cluster.hierarchy import DisjointSet

from earlight_hardware.canvas import BLUE, GREY, Canvas, Point
from earlight_hardware.netlist import RAILS, Netlist

_SYMBOLS: dict[str, Any] = {
    "R": elements.Resistor,
    "C": elements.Capacitor,
    "Fuse": elements.Fuse,
    "Button": elements.Button,
    "Switch": elements.Switch,
    "Schottky": elements.Schottky,
    "Photodiode": elements.Photodiode,
    "RGB_LED": elements.LED,
    "Cell": elements.BatteryCell,
}
PITCH = 0.7


class Sheet(Canvas):
    def __init__(self, netlist: Netlist, name: str) -> None:
        super().__init__()
        self.netlist, self.name = netlist, name
        self.pins: list[tuple[Point, str, str]] = []
        self.labels: list[tuple[Point, str]] = []
        self.wires: list[tuple[Point, Point]] = []
        self._contacts: set[Point] = set()

    def heading(self, at: Point, words: str) -> None:
        self.text(at, words, "left", size=16)

    def wire(self, *points: Point) -> None:
        self.line(*points)
        self.wires += pairwise(map(_snap, points))

    def two(
        self,
        ref: str,
        start: Point,
        end: Point,
        pins: tuple[str, str] = ("1", "2"),
        left: bool = False,
    ) -> None:
        """A part with two ends. Diodes point from `start` to `end`."""
        part = self.netlist.parts[ref]
        self.add(_SYMBOLS[part.kind]().endpoints(start, end))
        self._pin(start, ref, pins[0])
        self._pin(end, ref, pins[1])
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        value = pins[1] if part.kind == "RGB_LED" else part.value
        if start[1] == end[1]:
            self.text((x, y + 0.65), f"{ref}  {value}")
        else:
            x, align = (x - 0.5, "right") if left else (x + 0.5, "left")
            self.text((x, y + 0.22), ref, align)
            self.text((x, y - 0.22), value, align)

    def grounded(self, ref: str, top: Point, left: bool = False) -> None:
        bottom = (top[0], top[1] - 2)
        self.two(ref, top, bottom, left=left)
        self.label(bottom, "GND")

    def contact(self, ref: str, pin: str, at: Point, beside: bool = False) -> None:
        """One pin of a connector, drawn on the wire that passes through it."""
        x, y = at
        self.box((x - 0.16, y + 0.16), (x + 0.16, y - 0.16), fill="#c3c9d0", layer=3)
        self._pin(at, ref, pin)
        self._contacts.add(_snap(at))
        if beside:
            self.text((x + 0.4, y), f"{ref} pin {pin}", "left")
        else:
            self.text((x, y + 0.5), f"{ref} pin {pin}")

    def transistor(self, ref: str, base: Point) -> tuple[Point, Point]:
        """Returns the collector and the emitter."""
        ends = self._symbol(
            ref, elements.BjtNpn().at(base), {"B": "base", "C": "collector", "E": "emitter"}
        )
        self.text((base[0] + 1, base[1] + 0.22), ref, "left")
        self.text((base[0] + 1, base[1] - 0.22), self.netlist.parts[ref].value, "left")
        return ends["C"], ends["E"]

    def op_amp(self, ref: str, at: Point) -> dict[str, Point]:
        anchors = {"IN-": "in1", "IN+": "in2", "OUT": "out", "VDD": "vd", "VSS": "vs"}
        ends = self._symbol(ref, elements.Opamp().at(at), anchors)
        part = self.netlist.parts[ref]
        for name, (x, y) in ends.items():
            x += -0.25 if name.startswith("IN") else 0.25
            y += -0.15 if name == "VSS" else 0.22
            self.text((x, y), "".join(part.numbers(name)), colour=GREY, size=10)
        self.text((at[0] + 1.7, at[1] - 0.8), f"{ref}  {part.value}", "left")
        return ends

    def block(
        self, ref: str, corner: Point, width: float,
        left: Sequence[str] = (), right: Sequence[str] = (), pitch: float = PITCH,
    ) -> dict[str, Point]:  # fmt: skip
        """A box with named pins down each side. An empty name leaves a space."""
        part, (x, y), ends = self.netlist.parts[ref], corner, {}
        height = (max(len(left), len(right)) - 1) * pitch + 1
        self.box(corner, (x + width, y - height))
        self.text((x + width / 2, y + 0.35), f"{ref}  {part.value}")
        for names, edge, out in ((left, x, -1), (right, x + width, 1)):
            for row, name in enumerate(names):
                if not name:
                    continue
                level = y - 0.5 - row * pitch
                ends[name] = (edge + 0.8 * out, level)
                self.line((edge, level), ends[name])
                if len(part.pins) > 1:
                    self.text((edge - 0.15 * out, level), name, "left" if out < 0 else "right")
                numbers = part.numbers(name)
                if len(numbers) == 1 and part.kind == "Pico":
                    self.text((edge + 0.4 * out, level + 0.22), numbers[0], colour=GREY, size=10)
                self._pin(ends[name], ref, name)
        return ends

    def labelled_block(
        self, ref: str, corner: Point, width: float,
        left: Sequence[str] = (), right: Sequence[str] = (),
    ) -> None:  # fmt: skip
        for name, end in self.block(ref, corner, width, left, right).items():
            self.flag(end, self.netlist.parts[ref].net(name), left=name in left)

    def flag(self, at: Point, net: str, left: bool = False) -> None:
        """A net's name. Points that bear the same name are joined."""
        self.labels.append((_snap(at), net))
        self.text(
            (at[0] + (-0.12 if left else 0.12), at[1]), net, "right" if left else "left", BLUE
        )

    def label(self, at: Point, net: str) -> None:
        """A ground or supply symbol."""
        self.labels.append((_snap(at), net))
        self.add((elements.Ground() if net == "GND" else elements.Vdd()).at(at).theta(0))
        if net != "GND":
            self.text((at[0], at[1] + 0.7), net, colour=BLUE)

    def svg(self) -> str:
        arms = Counter(point for wire in self.wires for point in wire)
        arms.update(point for point, _ in {(point, ref) for point, ref, _ in self.pins})
        arms.update(point for point, net in self.labels if net in RAILS)
        for point in sorted(arms.keys() - self._contacts):
            through = sum(_on(point, wire) and point not in wire for wire in self.wires)
            if arms[point] + 2 * through > 2:
                self.dot(point)
        return super().svg()

    def _symbol(self, ref: str, element: Any, anchors: dict[str, str]) -> dict[str, Point]:
        placed = self.add(element.theta(0)).absanchors
        ends = {name: (placed[anchor][0], placed[anchor][1]) for name, anchor in anchors.items()}
        for name, point in ends.items():
            self._pin(point, ref, name)
        return ends

    def _pin(self, at: Point, ref: str, name: str) -> None:
        self.pins.append((_snap(at), ref, name))


def mismatches(netlist: Netlist, sheets: Sequence[Sheet]) -> list[str]:
    """Every way in which the sheets, read together, differ from the netlist."""
    joined = DisjointSet()
    for one, other in _joints(sheets):
        joined.add(one)
        joined.add(other)
        joined.merge(one, other)
    found = []
    drawn = {(ref, name) for sheet in sheets for _, ref, name in sheet.pins}
    wired = {
        (p.ref, p.pin_name(n)): net for p in netlist.parts.values() for n, net in p.pins.items()
    }
    found += [f"{ref} pin {name} is not drawn" for ref, name in sorted(wired.keys() - drawn)]
    found += [f"{ref} pin {name} is not wired" for ref, name in sorted(drawn - wired.keys())]
    members: list[tuple[Hashable, str]] = [(pin, wired[pin]) for pin in drawn & wired.keys()]
    members += [(net, net) for sheet in sheets for _, net in sheet.labels]
    nets_of, islands_of = defaultdict(set), defaultdict(set)
    for member, net in members:
        nets_of[joined[member]].add(net)
        islands_of[net].add(joined[member])
    found += sorted(
        f"{' and '.join(sorted(nets))} are drawn joined"
        for nets in nets_of.values()
        if len(nets) > 1
    )
    found += sorted(f"{net} is drawn in pieces" for net, its in islands_of.items() if len(its) > 1)
    return [f"In the {netlist.name}'s schematic, {fault}." for fault in found]


def _joints(sheets: Iterable[Sheet]) -> Iterable[tuple[Hashable, Hashable]]:
    for sheet in sheets:
        named = [*((point, (ref, name)) for point, ref, name in sheet.pins), *sheet.labels]
        for point, name in named:
            yield (sheet.name, point), name
        points = {point for point, _ in named} | {point for wire in sheet.wires for point in wire}
        for wire in sheet.wires:
            yield from (((sheet.name, wire[0]), (sheet.name, p)) for p in points if _on(p, wire))


def _snap(point: Point) -> Point:
    return round(point[0], 2), round(point[1], 2)


def _on(point: Point, wire: tuple[Point, Point]) -> bool:
    (x, y), ((x0, y0), (x1, y1)) = point, wire
    in_line = abs((x - x0) * (y1 - y0) - (y - y0) * (x1 - x0)) < 1e-6
    return in_line and min(x0, x1) <= x <= max(x0, x1) and min(y0, y1) <= y <= max(y0, y1)
