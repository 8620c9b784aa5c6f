"""The power budget. Loads are estimates from datasheets and published readings, none our own."""

from earlight_hardware.figures import Figure
from earlight_hardware.netlist import Netlist
from earlight_hardware.pin_map import gpio_nets, role_of

CELL_V = 3.7
DIODE_V = 0.3
USABLE_SHARE = 0.8  # of the cell's capacity, stopping at 3.5 V
CONVERTER_EFFICIENCY = 0.8
PICO_RADIO_MA = 60  # at VSYS, with the processor never asleep and the radio connected
PICO_USB_MA = 30
MODULE_5V_MA = 20  # the chip takes 7.2; the rest is its regulators and lamp
MODULE_3V3_MA = 1
DRIVER_BASE_MA = 1
SWITCH_RATED_MA = 200
USB_PORT_MA = 500


def headset_figures(headset: Netlist) -> list[Figure]:
    def through_converter_ma(volts: float, milliamps: float) -> float:
        return volts * milliamps / CONVERTER_EFFICIENCY / (CELL_V - DIODE_V)

    (monitor,) = (net for net in gpio_nets(headset).values() if role_of(headset, net) == "BATTERY")
    monitor_ohm = sum(part.si_value for part, _ in headset.resistors_from(monitor))
    pull_down_ohm = sum(
        part.si_value for part, _ in headset.resistors_from(headset.only("ADS1299").net("PWDN"))
    )
    loads_ma = {
        "Pico, streaming over Bluetooth": PICO_RADIO_MA,
        f"Module, {MODULE_5V_MA} mA at 5 V": through_converter_ma(5, MODULE_5V_MA),
        f"Module, {MODULE_3V3_MA} mA at 3.3 V, and its pull-down": through_converter_ma(
            3.3, MODULE_3V3_MA + 3.3e3 / pull_down_ohm
        ),
        "Battery monitor": 1e3 * CELL_V / monitor_ohm,
    }
    total_ma = sum(loads_ma.values())
    capacity_mah = float(headset.only("Cell").value.split()[0])
    return [
        *(Figure(name, milliamps, "mA") for name, milliamps in loads_ma.items()),
        Figure("Total from the cell", total_ma, "mA", at_most=SWITCH_RATED_MA),
        Figure("Battery life", USABLE_SHARE * capacity_mah / total_ma, "h", at_least=8),
    ]


def stimulator_figures(led_ma: dict[str, float]) -> list[Figure]:
    flicker_ma = (led_ma["green"] + led_ma["blue"]) / 2 + DRIVER_BASE_MA
    white_ma = sum(led_ma.values()) + len(led_ma) * DRIVER_BASE_MA
    return [
        Figure("Two targets, green and blue in turn", PICO_USB_MA + 2 * flicker_ma, "mA"),
        Figure("Four targets, all white", PICO_USB_MA + 4 * white_ma, "mA", at_most=USB_PORT_MA),
    ]
