"""Where each part and wire goes on the schematic sheets. Values come from the netlists."""

from earlight_hardware import COLOURS
from earlight_hardware.netlist import Netlist
from earlight_hardware.pin_map import gpio_nets
from earlight_hardware.sheet import Sheet


def stimulator_sheets(netlist: Netlist) -> list[Sheet]:
    return [
        _stimulator_pico(netlist),
        _targets(netlist, "stimulator-targets", (0, 1)),
        _targets(netlist, "stimulator-spare-targets", (2, 3)),
    ]


def headset_sheets(netlist: Netlist) -> list[Sheet]:
    return [_headset_power(netlist), _headset_leads(netlist)]


def _stimulator_pico(netlist: Netlist) -> Sheet:
    sheet = Sheet(netlist, "stimulator-pico")
    sheet.heading((-2.5, 1.6), "Stimulator: Pico, on USB")
    gpios = sorted(gpio_nets(netlist))
    left = [f"GP{n}" for n in gpios if n < 16]
    right = ["VBUS", "3V3", "", *(f"GP{n}" for n in gpios if n >= 16), "", "AGND", "GND"]
    sheet.labelled_block("U1", (1, 0), 3.6, left, right)

    sheet.heading((10, 1.6), "LED supply")
    sheet.label((10.5, -1), "VBUS")
    sheet.two("F1", (10.5, -1), (14, -1))
    sheet.label((14, -1), "5V")

    sheet.heading((17, 1.6), "No battery here")
    sheet.flag((19, 0.2), "NO_CELL", left=True)
    sheet.wire((19, 0.2), (19.6, 0.2))
    sheet.grounded("R6", (19.6, 0.2))

    sheet.heading((10, -3.2), "Stop button, and a jack for a larger one")
    sheet.label((12, -4.8), "3V3")
    sheet.two("R1", (12, -4.8), (12, -6.8))
    jack = sheet.block("J5", (19, -6.3), 2, left=["tip", "sleeve"])
    sheet.flag((11, -6.8), "STOP", left=True)
    sheet.wire((11, -6.8), jack["tip"])
    sheet.label(jack["sleeve"], "GND")
    sheet.grounded("C1", (12, -6.8))
    sheet.grounded("SW1", (16.2, -6.8), left=True)

    _photodiode(sheet)

    sheet.heading((17, -10.8), "Bench test: loop-back")
    pin = sheet.block("J7", (17.3, -13), 1, right=["1"])["1"]
    sheet.wire(pin, (19.5, -13.5))
    sheet.two("R4", (19.5, -13.5), (21.5, -13.5))
    sheet.wire((21.5, -13.5), (22.2, -13.5))
    sheet.grounded("R5", (21.5, -13.5))
    sheet.flag((22.2, -13.5), "LOOP")
    return sheet


def _photodiode(sheet: Sheet) -> None:
    sheet.heading((-2.5, -10.8), "Bench test: photodiode")
    amp = sheet.op_amp("U2", (5, -17))
    level, out_x = amp["IN-"][1], 9
    sheet.two("D5", (-1, level - 2.4), (-1, level), ("A", "K"))
    sheet.wire((-1, level - 2.4), (2.8, level - 2.4))
    sheet.label((2.8, level - 2.4), "GND")
    sheet.wire((-1, level), amp["IN-"])
    sheet.contact("J6", "1", (1.8, level))
    sheet.contact("J6", "2", (1.8, level - 2.4))
    sheet.wire(amp["IN+"], (4.2, amp["IN+"][1]))
    sheet.label((4.2, amp["IN+"][1]), "GND")
    for name, net, reach in (("VDD", "3V3", 0.4), ("VSS", "GND", -0.4)):
        end = (amp[name][0], amp[name][1] + reach)
        sheet.wire(amp[name], end)
        sheet.label(end, net)
    sheet.two("R2", (4, -14.2), (out_x, -14.2))
    sheet.two("C2", (4, -12.7), (out_x, -12.7))
    sheet.wire((4, -12.7), (4, level))
    sheet.wire((out_x, -12.7), (out_x, -17))
    sheet.wire(amp["OUT"], (out_x, -17))
    sheet.two("R3", (out_x, -17), (12, -17))
    sheet.grounded("C4", (12, -17))
    sheet.wire((12, -17), (12.8, -17))
    sheet.flag((12.8, -17), "LIGHT")
    sheet.label((12, -12.7), "3V3")
    sheet.grounded("C3", (12, -12.7))


def _targets(netlist: Netlist, name: str, targets: tuple[int, int]) -> Sheet:
    sheet = Sheet(netlist, name)
    for row, target in enumerate(targets):
        y, led = -10.5 * row, f"D{target + 1}"
        sheet.heading((-2, y + 5.9), f"Target {target}: LED {led} on a cable from J{target + 1}")
        socket, anodes = f"J{target + 1}", []
        for column, (colour, socket_pin) in enumerate(zip(COLOURS, "143", strict=True)):
            x, number, net = 8.4 * column, 3 * target + column + 1, f"T{target}_{colour.upper()}"
            sheet.flag((x, y), net, left=True)
            sheet.two(f"R{100 + number}", (x, y), (x + 2.4, y))
            sheet.grounded(f"R{200 + number}", (x + 2.4, y), left=True)
            sheet.wire((x + 2.4, y), (x + 3, y))
            collector, emitter = sheet.transistor(f"Q{number}", (x + 3, y))
            sheet.grounded(f"R{300 + number}", emitter)
            stem = collector[0]
            anodes.append((stem, y + 4.2))
            sheet.two(led, anodes[-1], (stem, y + 2), ("anode", colour), left=True)
            sheet.wire((stem, y + 2), collector)
            sheet.contact(socket, socket_pin, (stem, y + 1.5), beside=True)
        sheet.wire((0, y + 4.2), anodes[-1])
        sheet.contact(socket, "2", (2, y + 4.2))
        sheet.label((0, y + 4.2), "5V")
    return sheet


def _headset_power(netlist: Netlist) -> Sheet:
    sheet = Sheet(netlist, "headset-power")
    sheet.heading((-2.5, 2), "Headset: battery, its monitor, and 5 V for the module")
    sheet.two("BT1", (0, 0), (0, -2), ("plus", "minus"), left=True)
    sheet.text((0.4, -0.5), "+")
    sheet.wire((0, -2), (3.5, -2))
    sheet.label((3.5, -2), "GND")
    sheet.contact("J1", "1", (2, 0))
    sheet.contact("J1", "2", (2, -2))
    sheet.wire((0, 0), (4, 0))
    sheet.two("F1", (4, 0), (6.5, 0))
    sheet.two("SW1", (6.5, 0), (9.8, 0), ("common", "on"))
    sheet.two("D1", (9.8, 0), (13.5, 0), ("A", "K"))
    sheet.two("R1", (9.8, 0), (9.8, -2.5))
    sheet.grounded("R2", (9.8, -2.5))
    sheet.grounded("C1", (7.5, -2.5), left=True)
    sheet.wire((7.5, -2.5), (10.6, -2.5))
    sheet.flag((10.6, -2.5), "HALF_CELL")
    converter = sheet.block("U3", (15.8, 0.5), 3.2, ["VIN", "GND"], ["VOUT"])
    sheet.wire((13.5, 0), converter["VIN"])
    sheet.label((13.8, 0), "VSYS")
    sheet.label(converter["GND"], "GND")
    sheet.wire(converter["VOUT"], (20.6, 0))
    sheet.label((20.6, 0), "5V")
    sheet.grounded("C2", (20.6, 0))
    return sheet


def _headset_leads(netlist: Netlist) -> Sheet:
    sheet = Sheet(netlist, "headset-leads")
    sheet.heading((-4.2, 2.4), "Headset: electrode leads, ADS1299 module and Pico")
    inputs = ["IN1P", "IN2P", "IN3P", "SRB1", "BIASOUT"]
    signals = ["DOUT", "CS", "SCLK", "DIN", "DRDY", "RESET", "START", "PWDN"]
    # Both sides share one pitch, so a lead takes five rows.
    spaced = [name for pin in inputs for name in (pin, "", "", "", "")][:-4]
    module = sheet.block("U2", (9, 0.5), 3.8, spaced, ["5V", "DVDD", "GND", "", *signals])
    for number, pin in enumerate(inputs, 1):
        y = module[pin][1]
        electrode = sheet.block(f"E{number}", (-3.6, y + 0.5), 1, right=["1"])["1"]
        sheet.wire(electrode, (0.6, y))
        sheet.contact("J2", str(number), (-0.6, y))
        sheet.two(f"R1{number}", (0.6, y), (3.4, y))
        sheet.two(f"R2{number}", (3.4, y), (6.2, y))
        sheet.wire((6.2, y), module[pin])
        if pin != "BIASOUT":
            sheet.grounded(f"C1{number}", (6.7, y))
    pico = netlist.only("Pico")
    gpios = [f"GP{n}" for n in (16, 17, 18, 19, 20, 21, 22, 15)]
    ends = sheet.block(
        "U1", (17, 0.5), 3.4, ["", "3V3", "GND", "", *gpios], ["VSYS", "GP27", "AGND"]
    )
    for signal, gpio in zip(["DVDD", "GND", *signals], ["3V3", "GND", *gpios], strict=True):
        sheet.wire(module[signal], ends[gpio])
    sheet.label(module["5V"], "5V")
    sheet.label((15, module["DVDD"][1]), "3V3")
    sheet.label((15, module["GND"][1]), "GND")
    for name in ("VSYS", "GP27", "AGND"):
        sheet.flag(ends[name], pico.net(name))
    sheet.grounded("R3", (15, module["PWDN"][1]))
    return sheet
