"""Where the board's power comes from."""

import machine

from earlight_firmware import pins

_VBUS_ON_PLAIN_PICOS = 24
_ADC_FULL_SCALE_MV = 3300


class Power:
    def __init__(self) -> None:
        self._battery = machine.ADC(machine.Pin(pins.BATTERY))
        try:
            self._vbus = machine.Pin("WL_GPIO2", machine.Pin.IN)
        except ValueError:  # no radio, so no such pin
            self._vbus = machine.Pin(_VBUS_ON_PLAIN_PICOS, machine.Pin.IN)
        self.on_usb = True
        self.battery_mv = 0
        self.measure()

    def measure(self) -> None:
        self.on_usb = bool(self._vbus.value())
        # The probe's interrupt shares the one converter, and would switch its input.
        state = machine.disable_irq()
        reading = self._battery.read_u16()
        machine.enable_irq(state)
        self.battery_mv = reading * _ADC_FULL_SCALE_MV * pins.BATTERY_DIVIDER >> 16
