"""The bench test's eyes: edges or light levels, each with the crystal's time."""

import struct
import time
from array import array

import machine

from earlight_firmware import pins, protocol
from earlight_firmware.protocol import Refusal, RefusalError

_SLOTS = 512
_PACKET_RECORDS = 128
_PACKET_US = 50_000
_COUNT_MASK = (1 << 29) - 1


class Probe:
    def __init__(self) -> None:
        self._ticks_us: array = array("i", bytes(4 * _SLOTS))
        self._levels = array("H", bytes(2 * _SLOTS))
        self._numbers = array("i", bytes(4 * _SLOTS))
        self._head = self._tail = self._count = 0
        self._stop = None

    def start(self, rate_hz: int) -> None:
        """Record the photodiode's level at a rate, or with 0 the loop-back pin's edges."""
        self.stop()
        self._head = self._tail = self._count = 0
        if rate_hz == 0:
            pin = machine.Pin(pins.LOOP_BACK, machine.Pin.IN)
            both = machine.Pin.IRQ_RISING | machine.Pin.IRQ_FALLING
            pin.irq(lambda pin: self.store(pin.value() * 0xFFFF), both, hard=True)
            self._stop = lambda: pin.irq(None)
        elif protocol.MIN_CAPTURE_HZ <= rate_hz <= protocol.MAX_CAPTURE_HZ:
            adc = machine.ADC(machine.Pin(pins.PHOTODIODE))

            def on_tick(_timer: object) -> None:
                self.store(adc.read_u16())

            self._stop = machine.Timer(-1, freq=rate_hz, callback=on_tick, hard=True).deinit
        else:
            raise RefusalError(Refusal.MALFORMED)

    def stop(self) -> None:
        if self._stop:
            self._stop()
            self._stop = None
        self._tail = self._head

    def store(self, level: int) -> None:
        """Runs in a hard interrupt. When the ring is full, records keep their numbers."""
        head = self._head
        following = (head + 1) % _SLOTS
        if following != self._tail:
            self._ticks_us[head] = time.ticks_us()
            self._levels[head] = level
            self._numbers[head] = self._count
            self._head = following
        self._count = (self._count + 1) & _COUNT_MASK

    def packet(self) -> bytes | None:
        """A RECORDS payload, once it is full or its first record has waited long enough."""
        slot = self._tail
        waiting = (self._head - slot) % _SLOTS
        if not waiting:
            return None
        waited_us = time.ticks_diff(time.ticks_us(), self._ticks_us[slot])
        if waiting < _PACKET_RECORDS and waited_us < _PACKET_US:
            return None
        first = self._numbers[slot]
        parts = [struct.pack(protocol.RECORDS, first)]
        for taken in range(min(waiting, _PACKET_RECORDS)):
            if self._numbers[slot] != first + taken:
                break
            parts.append(struct.pack(protocol.RECORD, self._ticks_us[slot], self._levels[slot]))
            slot = (slot + 1) % _SLOTS
        self._tail = slot
        return b"".join(parts)
