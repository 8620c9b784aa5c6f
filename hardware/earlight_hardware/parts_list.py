"""The parts list: what the netlists hold, and what has no pins."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from earlight_hardware.figures import table
from earlight_hardware.netlist import Netlist, Part


class Line(NamedTuple):
    assembly: str
    references: str
    quantity: int
    description: str
    manufacturer: str
    part_number: str
    estimated_usd_each: float
    optional: str = "no"


# "Any" is for stock goods, which the description specifies.
# fmt: off
_WITHOUT_PINS = [
    Line("stimulator", "", 1, "Prototyping board, full size", "Adafruit", "1606", 7.00),
    Line("stimulator", "", 2, "Pin header for the Pico, 20-way", "Sullins", "PREC020SAAN-RC", 0.50),
    Line("stimulator", "", 1, "Red cap for the stop button", "Omron", "B32-1380", 0.30),
    Line("stimulator", "", 2, "Plug for a target's cable", "JST", "XHP-4", 0.10),
    Line("stimulator", "", 2, "Plug for a target's cable", "JST", "XHP-4", 0.10, "yes"),
    Line("stimulator", "", 1, "Plug for the probe's cable", "JST", "XHP-2", 0.10),
    Line("stimulator", "", 20, "Crimp contact for the plugs", "JST", "SXH-001T-P0.6", 0.05),
    Line("stimulator", "", 5, "Cable, 4 cores, 26 AWG, one metre", "Any", "", 0.80),
    Line("stimulator", "", 1, "USB lead, micro-B, with data wires", "Adafruit", "592", 3.00),
    Line("headset", "", 1, "Stripboard, cut to 70 x 50 mm", "BusBoard", "ST1", 3.00),
    Line("headset", "", 1, "Adapter, header pins to touch-proof sockets", "OpenBCI",
         "Header Pin to Touch Proof Electrode Adapter", 25.00),
    Line("headset", "", 1, "Charger, used away from the headset", "Adafruit", "4410", 6.00),
    Line("headset", "", 1, "Electrode paste, Ten20, 114 g", "Weaver", "10-20-4T", 10.00),
    Line("headset", "", 1, "Elastic headband, 25 mm wide", "Any", "", 3.00),
    Line("headset", "", 4, "Screw for the lid, M3 x 8, thread-forming", "Any", "", 0.10),
    Line("mount", "", 1, "Aluminium rail, 20 x 20 x 600 mm", "Misumi", "HFS5-2020-600", 7.00),
    Line("mount", "", 10, "Slot nut, M5", "Misumi", "HNTT5-5", 0.40),
    Line("mount", "", 8, "Screw for a post, M5 x 10", "Any", "ISO 4762 M5x10", 0.10),
    Line("mount", "", 2, "Screw for the tripod plate, M5 x 14", "Any", "ISO 4762 M5x14", 0.10),
    Line("mount", "", 1, "Nut, 1/4-20 UNC", "Any", "", 0.20),
    Line("mount", "", 1, "Opal acrylic, 3 mm, for diffusers of 42 x 42 mm", "Roehm",
         "PLEXIGLAS GS WH02", 5.00),
    Line("mount", "", 1, "PETG filament, white and black, 200 g", "Any", "", 5.00),
    Line("mount", "", 1, "Camera tripod or clamp arm, 1/4-20", "Any", "", 20.00),
]
# fmt: on


def lines(netlists: Iterable[Netlist]) -> list[Line]:
    found = []
    for netlist in netlists:
        alike: dict[tuple[str, str], list[Part]] = defaultdict(list)
        for part in netlist.parts.values():
            alike[part.fields["MPN"], part.fields["Optional"]].append(part)
        for (part_number, optional), parts in alike.items():
            fields = parts[0].fields
            found.append(
                Line(
                    netlist.name,
                    " ".join(part.ref for part in parts),
                    len(parts),
                    fields["Description"],
                    fields["Manufacturer"],
                    part_number,
                    float(fields["Estimated USD"]),
                    optional,
                )
            )
    everything = found + _WITHOUT_PINS
    order = list(dict.fromkeys(line.assembly for line in everything))
    return sorted(everything, key=lambda line: order.index(line.assembly))


def as_csv(listed: Iterable[Line]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Line._fields)
    writer.writerows(
        [f"{cell:.2f}" if isinstance(cell, float) else cell for cell in line] for line in listed
    )
    return text.getvalue()


def cost_table(listed: Iterable[Line]) -> str:
    usd: dict[str, float] = defaultdict(float)
    spare_usd = 0.0
    for line in listed:
        if line.optional == "yes":
            spare_usd += line.quantity * line.estimated_usd_each
        else:
            usd[line.assembly.capitalize()] += line.quantity * line.estimated_usd_each
    usd |= {"**In all**": sum(usd.values()), "Two more targets and the Oz lead": spare_usd}
    return table(("", "Estimate"), [(name, f"${cost:.0f}") for name, cost in usd.items()])
