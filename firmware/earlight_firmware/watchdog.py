"""PIO flickers on when Python hangs. The watchdog's reset is what darkens the LEDs then."""

import os

import machine

TIMEOUT_MS = 800

# machine.WDT cannot be stopped, but its registers can (RP2040 datasheet 4.7, RP2350 12.9).
_BASE = 0x400D8000 if "RP2350" in os.uname().machine else 0x40058000
_CLEAR_CTRL_BITS, _ENABLE = _BASE + 0x3000, 1 << 30
# machine.reset() is a watchdog reset too, so a word that survives resets tells ours apart.
_SCRATCH, _ARMED = _BASE + 0x0C, 0x0EA211


class Watchdog:
    def __init__(self) -> None:
        was_armed = machine.mem32[_SCRATCH] == _ARMED
        self.caused_this_boot = was_armed and machine.reset_cause() == machine.WDT_RESET
        self._timer = None
        self.disarm()

    def arm(self) -> None:
        if not self._timer:
            machine.mem32[_SCRATCH] = _ARMED
            self._timer = machine.WDT(timeout=TIMEOUT_MS)

    def feed(self) -> None:
        if self._timer:
            self._timer.feed()

    def disarm(self) -> None:
        machine.mem32[_CLEAR_CTRL_BITS] = _ENABLE
        machine.mem32[_SCRATCH] = 0
        self._timer = None
