"""The electrode leads in ngspice: what they pass to the amplifier, and through the wearer."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from earlight_hardware import HardwareError, spice
from earlight_hardware.figures import Figure
from earlight_hardware.netlist import Netlist, Part
from earlight_hardware.pin_map import electrode_on

INPUTS = ("IN1P", "IN2P", "IN3P", "SRB1")
MODULE_PINS = (*INPUTS, "BIASOUT")
# The highest and lowest voltages inside the headset, each 5 % beyond its nominal value.
TOP_V, BOTTOM_V = 5.25, -2.625
ANALOGUE_RAIL_V = 2.625
LEAD_OFF_A = 24e-9
AMPLIFIER_F = 20e-12
CONTACT_OHM = 20e3
MODULATOR_HZ = 1.024e6
EAR_EEG_NV_PER_ROOT_HZ = 656  # 0.43 uV^2/Hz at 30 Hz
MAINS_V = 253

# IEC 60601-1, patient auxiliary current of a type BF part, in microamps.
DC_NORMAL_UA, DC_FAULT_UA, AC_NORMAL_UA, AC_FAULT_UA = 10, 50, 100, 500


def filter_figures(headset: Netlist) -> list[Figure]:
    """Each figure is the worst of the three channels."""
    module = headset.only("ADS1299")
    reference = module.net("SRB1")
    figures: dict[str, list[Figure]] = {}
    for pin in INPUTS[:-1]:
        output = f"{module.net(pin)},{reference}"
        deck = _signal_deck(headset, _leads(headset), {pin: 1})
        band = spice.simulate(deck, "ac lin 35 31 65", [f"vdb({output})"])[1]
        alias = _gain_db(deck, output, MODULATOR_HZ)
        noise = f"noise v({output}) V{pin} lin 2 31 32\nsetplot noise1"
        noise_nv = 1e9 * spice.simulate(deck, noise, ["onoise_spectrum"])[1, 0]
        added = 100 * (noise_nv / EAR_EEG_NV_PER_ROOT_HZ) ** 2
        hum = max(_gain_db(uneven, output, 60) for uneven in _uneven_decks(headset, pin))
        for figure in (
            Figure("Loss at 31 Hz", -band[0], "dB", at_most=0.1),
            Figure("Greatest loss from 31 to 65 Hz", -band.min(), "dB", at_most=0.1),
            Figure("Loss at the modulator's 1.024 MHz", -alias, "dB", at_least=30),
            Figure("Common-mode rejection at 60 Hz, uneven leads", -hum, "dB", at_least=45),
            Figure("Noise of the leads and contacts at 31 Hz", noise_nv, "nV/√Hz", at_most=100),
            Figure("That noise's power, as a share of the EEG behind the ear", added, "%", None, 2),
        ):
            figures.setdefault(figure.name, []).append(figure)
    return [
        (max if same[0].at_least is None else min)(same, key=lambda figure: figure.value)
        for same in figures.values()
    ]


def current_figures(headset: Netlist) -> list[Figure]:
    """Each figure is the greatest current in any one electrode."""
    # Every resistor is at the low end of its 1 % tolerance.
    leads = [_scaled(part, 0.99) if part.kind == "R" else part for part in _leads(headset)]

    def dc_ua(parts: list[Part], held_v: Mapping[str, float]) -> float:
        deck = _body_deck(headset, parts, held_v)
        return 1e6 * np.abs(spice.simulate(deck, "op", _AMMETERS)[1:]).max()

    part_fails = max(dc_ua(parts, {}) for parts in _each_part_failed(leads))
    pin_shorts = max(dc_ua(leads, {pin: v}) for pin in MODULE_PINS for v in (TOP_V, BOTTOM_V))
    chip_fails = max(
        dc_ua(leads, dict.fromkeys(MODULE_PINS, others_v) | {pin: one_v})
        for pin in MODULE_PINS
        for one_v, others_v in ((TOP_V, BOTTOM_V), (BOTTOM_V, TOP_V))
    )

    def mains_ua(coupling: str) -> float:
        deck = [
            *_body_deck(headset, leads, dict.fromkeys(MODULE_PINS, 0)),
            f"Vmains live 0 DC 0 AC {MAINS_V}",
            coupling,
        ]
        total = f"mag({'+'.join(_AMMETERS)})"
        return 1e6 * spice.simulate(deck, "ac lin 1 60 60", [total])[1, 0]

    return [
        Figure("Normal use, DC, lead-off current on", dc_ua(leads, {}), "µA", None, DC_NORMAL_UA),
        Figure(
            "Normal use, AC, wearer 10 pF from mains wiring, all leads together",
            mains_ua("Cstray live body 10p"), "µA", None, AC_NORMAL_UA,
        ),
        Figure("One fault, DC: any lead part open or shorted", part_fails, "µA", None, DC_FAULT_UA),
        Figure("One fault, DC: any lead shorted to a supply", pin_shorts, "µA", None, DC_FAULT_UA),
        Figure(
            "One fault, DC: the module fails, one lead against the other four",
            chip_fails, "µA", None, DC_FAULT_UA,
        ),
        Figure(
            "One fault, AC: the module oscillates between the same extremes",
            chip_fails, "µA", None, AC_FAULT_UA,  # a square wave's RMS is its peak
        ),
        Figure(
            "**Misuse**: USB lead in, and mains between computer and wearer, all leads together",
            mains_ua("Rtouch live body 1k"), "µA",
        ),
    ]  # fmt: skip


_AMMETERS = [f"i(V{pin})" for pin in MODULE_PINS]


def _leads(headset: Netlist) -> list[Part]:
    return headset.stage(*(headset.only("ADS1299").net(pin) for pin in MODULE_PINS))


def _skin_net(headset: Netlist, pin: str) -> str:
    electrode = electrode_on(headset, pin)
    if electrode is None:
        raise HardwareError(f"No electrode reaches the module's {pin}. Mend circuits.py.")
    return electrode.net("1")


def _scaled(part: Part, factor: float) -> Part:
    return replace(part, value=f"{part.si_value * factor:g}")


def _gain_db(deck: list[str], output: str, freq_hz: float) -> float:
    return spice.simulate(deck, f"ac lin 1 {freq_hz} {freq_hz}", [f"vdb({output})"])[1, 0]


def _signal_deck(
    headset: Netlist,
    parts: list[Part],
    volts: Mapping[str, float],
    contact_ohm: Mapping[str, float] | None = None,
) -> list[str]:
    deck = [*spice.cards(parts), f"Vbias {headset.only('ADS1299').net('BIASOUT')} 0 0"]
    for pin in INPUTS:
        net, amplifiers = headset.only("ADS1299").net(pin), 3 if pin == "SRB1" else 1
        ohm = (contact_ohm or {}).get(pin, CONTACT_OHM)
        deck += [
            f"V{pin} scalp_{pin} 0 DC 0 AC {volts.get(pin, 0)}",
            f"Rcontact{pin} scalp_{pin} {_skin_net(headset, pin)} {ohm}",
            f"Rin{pin} {net} 0 {1e9 / amplifiers}",
            f"Cin{pin} {net} 0 {AMPLIFIER_F * amplifiers}",
        ]
    return deck


def _uneven_decks(headset: Netlist, pin: str) -> Iterator[list[str]]:
    """One lead as slow as tolerances and a poor contact make it, the other as fast."""
    for slow, fast in ((pin, "SRB1"), ("SRB1", pin)):
        slow_refs = {part.ref for part in headset.stage(headset.only("ADS1299").net(slow))}
        parts = [
            _scaled(part, 1 + tolerance if part.ref in slow_refs else 1 - tolerance)
            for part in _leads(headset)
            if (tolerance := {"R": 0.01, "C": 0.05}.get(part.kind))
        ]
        yield _signal_deck(headset, parts, dict.fromkeys(INPUTS, 1), {slow: 50e3, fast: 5e3})


def _each_part_failed(parts: list[Part]) -> Iterator[list[Part]]:
    for failed in parts:
        if failed.kind in ("R", "C"):
            for ohm in ("0.01", "1e12"):
                broken = replace(failed, ref="Rfailed", kind="R", value=ohm)
                yield [broken if part is failed else part for part in parts]


def _body_deck(headset: Netlist, parts: list[Part], held_v: Mapping[str, float]) -> list[str]:
    """The wearer is 1 kOhm between any two electrodes, with no skin resistance to help."""
    net = headset.only("ADS1299").net
    deck = [
        *spice.cards(parts),
        f"Vavdd avdd 0 {ANALOGUE_RAIL_V}",
        f"Vavss avss 0 {-ANALOGUE_RAIL_V}",
        ".model clamp D(IS=1f)",
    ]
    for pin in MODULE_PINS:
        deck += [
            f"Rbody{pin} body under_{pin} 500",
            # The ammeter, which on the first lead is also an electrode's offset.
            f"V{pin} under_{pin} {_skin_net(headset, pin)} {0.3 if pin == INPUTS[0] else 0}",
        ]
        if pin in held_v:
            deck.append(f"Vheld{pin} {net(pin)} 0 {held_v[pin]}")
        elif pin == "BIASOUT":
            mean = f"({'+'.join(f'V({net(name)})' for name in INPUTS)})/{len(INPUTS)}"
            deck.append(f"Bbias {net(pin)} 0 V = {ANALOGUE_RAIL_V} * tanh(-5 * {mean})")
        else:
            deck += [
                f"Rin{pin} {net(pin)} 0 1g",
                f"Ileadoff{pin} 0 {net(pin)} {LEAD_OFF_A}",
                f"Dup{pin} {net(pin)} avdd clamp",
                f"Ddown{pin} avss {net(pin)} clamp",
            ]
    return deck
