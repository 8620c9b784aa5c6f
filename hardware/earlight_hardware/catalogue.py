"""Every kind of electrical part: its pins, its footprint and what to order."""

from dataclasses import dataclass

PICO_PINS = (
    *("GP0", "GP1", "GND", "GP2", "GP3", "GP4", "GP5", "GND", "GP6", "GP7"),
    *("GP8", "GP9", "GND", "GP10", "GP11", "GP12", "GP13", "GND", "GP14", "GP15"),
    *("GP16", "GP17", "GND", "GP18", "GP19", "GP20", "GP21", "GND", "GP22", "RUN"),
    *("GP26", "GP27", "AGND", "GP28", "ADC_VREF", "3V3", "3V3_EN", "GND", "VSYS", "VBUS"),
)


@dataclass(frozen=True)
class Kind:
    name: str
    value: str
    description: str
    maker: str
    part_number: str
    price_usd: float
    footprint: str
    pins: str
    """Each is `number[=name][:function]`. The function is SKiDL's, and passive if left out."""


def resistor(value: str) -> Kind:
    code = value.upper() if "k" in value else f"{value}R"
    if "." in code:
        code = code[:-1].replace(".", code[-1])
    return Kind(
        "R", value, f"Resistor, {value}, 1 %, 0.25 W", "Yageo", f"MFR-25FBF52-{code}", 0.10,
        "Resistor_THT:R_Axial_DIN0207_L6.3mm_D2.5mm_P10.16mm_Horizontal", "1 2",
    )  # fmt: skip


_CAPACITORS = {
    "22p": ("C0G, 5 %", "Vishay", "K220J15C0GF5TL2"),
    "68p": ("C0G, 5 %", "Vishay", "K680J15C0GF5TL2"),
    "100p": ("C0G, 5 %", "Vishay", "K101J15C0GF5TL2"),
    "1n": ("X7R", "Vishay", "K102K15X7RF5TL2"),
    "100n": ("X7R", "Vishay", "K104K15X7RF5TL2"),
    "10u": ("X7R, 25 V", "TDK", "FG16X7R1E106KRT06"),
}


def capacitor(value: str) -> Kind:
    grade, maker, part_number = _CAPACITORS[value]
    return Kind(
        "C", value, f"Capacitor, {value}F, {grade}", maker, part_number, 0.30,
        "Capacitor_THT:C_Disc_D5.0mm_W2.5mm_P2.50mm", "1 2",
    )  # fmt: skip


def _header_footprint(ways: int) -> str:
    return f"Connector_PinHeader_2.54mm:PinHeader_1x{ways:02}_P2.54mm_Vertical"


def _numbered(ways: int) -> str:
    return " ".join(str(number + 1) for number in range(ways))


def header(ways: int, value: str) -> Kind:
    return Kind(
        "Connector", value, f"Pin header, {ways}-way", "Sullins", f"PREC{ways:03}SAAN-RC", 0.15,
        _header_footprint(ways), _numbered(ways),
    )  # fmt: skip


def keyed_socket(ways: int, value: str) -> Kind:
    return Kind(
        "Connector", value, f"Keyed socket, XH, {ways}-way", "JST", f"B{ways}B-XH-A(LF)(SN)", 0.20,
        f"Connector_JST:JST_XH_B{ways}B-XH-A_1x{ways:02}_P2.50mm_Vertical", _numbered(ways),
    )  # fmt: skip


def electrode(site: str) -> Kind:
    return Kind(
        "Electrode", site, "Electrode, Ag/AgCl cup, with a touch-proof lead", "Technomed",
        "TE/C12-934", 9.00, _header_footprint(1), "1",
    )  # fmt: skip


def _pico_pin(number: int, name: str) -> str:
    supplies = {"3V3": "PWROUT", "VBUS": "PWROUT", "VSYS": "PWRIN"}
    return f"{number}={name}:{'BIDIR' if name.startswith('GP') else supplies.get(name, 'PASSIVE')}"


# fmt: off
PICO = Kind(
    "Pico", "Pico 2 W", "Raspberry Pi Pico 2 W", "Raspberry Pi", "SC1633", 7.00,
    "Module:RaspberryPi_Pico_Common_THT",
    " ".join(_pico_pin(number, name) for number, name in enumerate(PICO_PINS, 1)),
)
# Modules differ, so these numbers are those of our own header. Wire a module by name.
ADS1299 = Kind(
    "ADS1299", "ADS1299 module", "A module, not the bare chip, that meets the list in circuits.md",
    "Texas Instruments", "ADS1299IPAG", 90.00, _header_footprint(16),
    "1=5V:PWRIN 2=DVDD:PWRIN 3=GND:PWRIN 4=PWDN:INPUT 5=DOUT:TRISTATE 6=CS:INPUT 7=SCLK:INPUT "
    "8=DIN:INPUT 9=DRDY:OUTPUT 10=RESET:INPUT 11=START:INPUT "
    "12=IN1P:INPUT 13=IN2P:INPUT 14=IN3P:INPUT 15=SRB1:INPUT 16=BIASOUT:OUTPUT",
)
NPN = Kind(
    "NPN", "2N3904", "Transistor, NPN", "onsemi", "2N3904BU", 0.25,
    "Package_TO_SOT_THT:TO-92_Inline", "1=E 2=B:INPUT 3=C",
)
RGB_LED = Kind(
    "RGB_LED", "RGB LED", "LED, RGB, 5 mm, diffused, common anode", "Kingbright",
    "WP154A4SEJ3VBDZGW/CA", 2.00, "LED_THT:LED_D5.0mm-4_RGB", "1=red 2=anode 3=blue 4=green",
)
PHOTODIODE = Kind(
    "Photodiode", "BPW34", "Photodiode", "Vishay", "BPW34", 1.20,
    "OptoDevice:Osram_DIL2_4.3x4.65mm_P5.08mm", "1=K 2=A",
)
OP_AMP = Kind(
    "OpAmp", "MCP601", "Op amp, 2.8 MHz", "Microchip", "MCP601-I/P", 0.70,
    "Package_DIP:DIP-8_W7.62mm",
    "1:NOCONNECT 2=IN-:INPUT 3=IN+:INPUT 4=VSS:PWRIN 5:NOCONNECT 6=OUT:OUTPUT 7=VDD:PWRIN "
    "8:NOCONNECT",
)
BUTTON = Kind(
    "Button", "Stop", "Push button, 12 mm", "Omron", "B3F-4055", 0.60,
    "Button_Switch_THT:SW_PUSH-12mm", "1 2",
)
JACK = Kind(
    "Jack", "Stop jack", "Jack, 3.5 mm, for an assistive switch", "Same Sky", "SJ1-3533NG", 1.50,
    "Connector_Audio:Jack_3.5mm_CUI_SJ1-3533NG_Horizontal", "T=tip R=ring S=sleeve",
)
FUSE = Kind(
    "Fuse", "0.5 A", "Resettable fuse, 0.5 A hold", "Bourns", "MF-R050", 0.40,
    "Capacitor_THT:C_Disc_D8.0mm_W2.5mm_P5.00mm", "1 2",
)
SWITCH = Kind(
    "Switch", "Power", "Slide switch", "E-Switch", "EG1218", 0.80,
    _header_footprint(3), "1=on 2=common 3=off",
)
SCHOTTKY = Kind(
    "Schottky", "1N5817", "Schottky diode, 1 A", "STMicroelectronics", "1N5817", 0.25,
    "Diode_THT:D_DO-41_SOD81_P10.16mm_Horizontal", "1=K 2=A",
)
CONVERTER = Kind(
    "Converter", "S7V7F5", "5 V step-up and step-down converter", "Pololu", "2119", 9.00,
    _header_footprint(3), "1=VIN:PWRIN 2=GND:PWRIN 3=VOUT:PWROUT",
)
CELL = Kind(
    "Cell", "1200 mAh", "Lithium polymer cell, 3.7 V, with a protection circuit", "Adafruit", "258",
    10.00, _header_footprint(2), "1=plus 2=minus",
)
CELL_SOCKET = Kind(
    "Connector", "Cell", "Keyed socket, PH, 2-way", "JST", "B2B-PH-K-S(LF)(SN)", 0.20,
    "Connector_JST:JST_PH_B2B-PH-K_1x02_P2.00mm_Vertical", "1 2",
)
# fmt: on
