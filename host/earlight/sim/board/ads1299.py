"""The ADS1299's digital side, from datasheet SBAS499C: power-up, SPI commands and conversions.

It is as unforgiving as the datasheet allows the chip to be. Whatever breaks a rule has no
effect, and is noted in `violations`.
"""

import math

import numpy as np

from earlight.sim.board.converter import CONFIG1, CONFIG3, NOMINAL_CLOCK_HZ, Converter
from earlight.sim.board.electrodes import Electrodes
from earlight.sim.board.faults import Faults
from earlight_firmware import pins

_STANDBY, _RESET, _START, _STOP, _RDATAC, _SDATAC = 0x04, 0x06, 0x08, 0x0A, 0x10, 0x11
_RREG, _WREG = 0x20, 0x40
_AFTER_RESET = bytes([0, 0x96, 0xC0, 0x60, 0, *[0x61] * 8, *[0] * 7, 0x0F, 0, 0, 0])
_READ_ONLY = (0x00, 0x12, 0x13)
_RESERVED_BITS = {0x01: (0x98, 0x90), 0x02: (0xE8, 0xC0), 0x03: (0x60, 0x60), 0x04: (0x10, 0)}
_ID_OF_CHANNELS = {4: 0x3C, 6: 0x3D, 8: 0x3E}
_RESET_LOW_CLOCKS, _AFTER_RESET_CLOCKS, _DECODE_CLOCKS = 2, 18, 4
# VCAP1 charges through R1 to 1.1 V of the band gap's 1.2, which far outlasts tPOR.
_POWER_ON_S = 9.8e3 * 100e-6 * math.log(1.2 / (1.2 - 1.1))


class Ads1299:
    def __init__(self, electrodes: Electrodes, faults: Faults, noise: np.random.Generator) -> None:
        self.violations: list[str] = []
        self.restarted = False
        """DRDY's timing has changed since it was last asked for."""
        self.registers = bytearray(_AFTER_RESET)
        self.converter = Converter(self.registers, electrodes, faults, noise)
        self._faults = faults
        self._pins = {pins.ADS_CS: 0, pins.ADS_RESET: 0, pins.ADS_PWDN: 0, pins.ADS_START: 0}
        self._awake_s = self._usable_s = self._first_ready_s = math.inf
        self._reset_low_s = self._last_bit_s = 0.0
        self._period_s = 1.0
        self._continuous = True
        self._received = bytearray()
        self._frame_position = 0

    @property
    def _clock_s(self) -> float:
        return 1 / (NOMINAL_CLOCK_HZ * (1 + self._faults.clock_error))

    def set_pin(self, gpio: int, level: int, now_s: float) -> None:
        if self._pins.get(gpio, level) == level:
            return
        self._pins[gpio] = level
        if gpio == pins.ADS_CS:
            if level:
                self._deselect(now_s)
        elif gpio == pins.ADS_PWDN:
            self.reset(math.inf)
            self._awake_s = now_s + _POWER_ON_S if level else math.inf
        elif gpio == pins.ADS_START:
            self._convert(bool(level), now_s)
        elif not level:
            self._reset_low_s = now_s
            self.reset(math.inf)
        elif self._reset_low_s >= self._awake_s:
            long_enough = now_s - self._reset_low_s >= _RESET_LOW_CLOCKS * self._clock_s
            self.reset(now_s if long_enough else math.inf)

    def reset(self, now_s: float) -> None:
        """Also what a dip in its supply does. With an infinite time it stays unusable."""
        self.registers[:] = _AFTER_RESET
        self.converter.registers_changed(now_s)
        self._usable_s = now_s + _AFTER_RESET_CLOCKS * self._clock_s
        self._continuous = True
        self._convert(bool(self._pins[pins.ADS_START]), now_s)

    def next_ready_s(self, after_s: float) -> float:
        self.restarted = False
        if after_s < self._first_ready_s:
            return self._first_ready_s
        return self._first_ready_s + (self._latest(after_s) + 1) * self._period_s

    def transfer(self, sent: bytes, now_s: float, sclk_hz: int, spi_mode: int) -> bytes:
        silence = bytes(len(sent))
        if self._faults.no_adc or self._pins[pins.ADS_CS]:
            return silence
        if now_s < self._usable_s:
            return self._violation("SPI before power-up and reset were complete", silence)
        if spi_mode != 1:
            return self._violation("SPI is not in mode 1", silence)
        self._last_bit_s = now_s + 8 * len(sent) / sclk_hz
        if self._continuous and sent == silence:
            return self._shift_frame(len(sent), now_s)
        if len(sent) > 1 and 8 / sclk_hz < _DECODE_CLOCKS * self._clock_s:
            return self._violation("command bytes came too fast to decode", silence)
        return bytes(self._take(byte) for byte in sent)

    def _shift_frame(self, length: int, now_s: float) -> bytes:
        if now_s < self._first_ready_s:
            return bytes(length)
        number = self._latest(now_s)
        if self._latest(self._last_bit_s) != number:
            return self._violation(
                "a conversion ended during a read", b"\xc0" + b"U" * (length - 1)
            )
        frame = self.converter.frame(number, self._first_ready_s, self._period_s)
        start, self._frame_position = self._frame_position, self._frame_position + length
        return frame[start : start + length].ljust(length, b"\0")

    def _take(self, byte: int) -> int:
        """Returns what the chip shifts out meanwhile."""
        received = self._received
        received.append(byte)
        address = (received[0] & 0x1F) + len(received) - 3
        if received[0] & 0xE0 != _RREG or len(received) < 3 or self._continuous:
            return 0
        if address == 0:
            return _ID_OF_CHANNELS[self._faults.adc_channels]
        return self.registers[address] if address < len(self.registers) else 0

    def _deselect(self, now_s: float) -> None:
        command, self._received, self._frame_position = self._received, bytearray(), 0
        if not command and not self._last_bit_s:
            return
        held_s, self._last_bit_s = now_s - self._last_bit_s, 0.0
        if held_s < _DECODE_CLOCKS * self._clock_s:
            self.violations.append("CS rose within 4 tCLK of the last bit")
        elif command:
            self._execute(command, now_s)

    def _execute(self, command: bytearray, now_s: float) -> None:
        opcode = command[0]
        if opcode in (_RDATAC, _SDATAC):
            self._continuous = opcode == _RDATAC
        elif opcode in (_START, _STOP, _STANDBY):
            self._convert(opcode == _START, now_s)
        elif opcode == _RESET:
            self.reset(now_s)
        elif opcode & 0xE0 in (_RREG, _WREG) and self._continuous:
            self.violations.append("register access without SDATAC")
        elif opcode & 0xE0 == _WREG and len(command) > 2:
            for offset, value in enumerate(command[2 : command[1] + 3]):
                self._write((opcode & 0x1F) + offset, value)
            self.converter.registers_changed(now_s)

    def _write(self, address: int, value: int) -> None:
        mask, required = _RESERVED_BITS.get(address, (0, 0))
        if value & mask != required:
            self.violations.append(f"reserved bits of register {address:#04x}")
        elif address not in _READ_ONLY and address < len(self.registers):
            self.registers[address] = value & ~1 if address == CONFIG3 else value

    def _convert(self, running: bool, now_s: float) -> None:
        self._period_s = (128 << (self.registers[CONFIG1] & 7)) * self._clock_s
        settling_s = 4 * self._period_s + 8 * self._clock_s
        self._first_ready_s = (
            now_s + settling_s if running and not self._faults.no_adc else math.inf
        )
        self.restarted = True
        self.converter.restart()

    def _latest(self, now_s: float) -> int:
        return int((now_s - self._first_ready_s) / self._period_s)

    def _violation(self, rule: str, answer: bytes) -> bytes:
        self.violations.append(rule)
        return answer
