"""The ADS1299 and its 4- and 6-channel versions. Sections are those of datasheet SBAS499C."""

import time

import machine

from earlight_firmware import pins, protocol
from earlight_firmware.protocol import Mode, Refusal, RefusalError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

REFERENCE_MV = 4500
STATUS_BYTES = 3

# Commands (9.5.3).
_START, _STOP, _RDATAC, _SDATAC, _RREG, _WREG = 0x08, 0x0A, 0x10, 0x11, 0x20, 0x40

# Registers (9.6). Reserved bits that must be written as 1 are in the base values.
_ID, _CONFIG1, _CONFIG2, _CONFIG3, _LOFF, _CH1SET = 0x00, 0x01, 0x02, 0x03, 0x04, 0x05
_BIAS_SENSP, _BIAS_SENSN, _LOFF_SENSP, _MISC1, _CONFIG4 = 0x0D, 0x0E, 0x0F, 0x15, 0x17
_CHANNELS_OF_ID = {0x1C: 4, 0x1D: 6, 0x1E: 8}
_CONFIG1_BASE, _CONFIG2_BASE, _CONFIG3_BASE = 0x90, 0xC0, 0x60
_FASTEST_HZ = 16000  # each step of the data-rate field halves it
_RATE_FIELD = {250: 6, 500: 5}
_INTERNAL_TEST_SIGNAL = 0x10
_REFERENCE_ON, _BIAS_ON, _BIAS_STATUS = 0x80, 0x0C, 0x01
_LEAD_OFF_DC, _LEAD_OFF_7_8_HZ = 0x00, 0x01  # both 6 nA. Never 0x02: 31.2 Hz is on a target
_CHANNEL_OFF, _INPUT_SHORTED, _INPUT_TEST = 0x80, 0x01, 0x05
_SRB1_IS_REFERENCE = 0x20
_COMPARATORS_ON = 0x02
_INPUT_OF_MODE = {Mode.TEST_SIGNAL: _INPUT_TEST, Mode.SHORTED: _INPUT_SHORTED}

_SPI_HZ = 2_000_000  # a byte then outlasts the 4 tCLK that decoding takes (9.5.3.1)
_FOUR_CLOCKS_US = 3
# The reset must wait for VCAP1 to pass 1.1 V (11.1). Its 100 uF charges to 1.2 V through
# 9.8 kOhm (9.3.1.3.4), which takes 2.4 s; the rest is for the capacitor's tolerance.
_POWER_ON_MS = 3000
_REFERENCE_MS = 160


def touches_wearer(mode: int) -> bool:
    return mode in (Mode.ELECTRODES, Mode.IMPEDANCE)


class Ads1299:
    def __init__(self) -> None:
        out = machine.Pin.OUT
        self._select = machine.Pin(pins.ADS_CS, out, value=1)
        self._ready = machine.Pin(pins.ADS_DRDY, machine.Pin.IN, machine.Pin.PULL_UP)
        self._spi = machine.SPI(
            pins.ADS_SPI_BUS,
            _SPI_HZ,
            polarity=0,
            phase=1,
            sck=machine.Pin(pins.ADS_SCK),
            mosi=machine.Pin(pins.ADS_MOSI),
            miso=machine.Pin(pins.ADS_MISO),
        )
        # Started by command, not by this pin, a chip that browns out falls silent. With the
        # pin high it would carry on with its default registers, and look healthy.
        machine.Pin(pins.ADS_START, out, value=0)
        machine.Pin(pins.ADS_PWDN, out, value=1)
        reset = machine.Pin(pins.ADS_RESET, out, value=1)
        time.sleep_ms(_POWER_ON_MS)
        reset.value(0)
        time.sleep_us(_FOUR_CLOCKS_US)
        reset.value(1)
        time.sleep_us(5 * _FOUR_CLOCKS_US)
        self._send(_SDATAC)
        self.id = self._read(_ID)
        self.channels = _CHANNELS_OF_ID.get(self.id & 0x1F, 0)

    def configure(self, rate_hz: int, gain: int, inputs: int, mode: int) -> tuple[int, int]:
        """Returns the rate and gain that the chip's registers then hold."""
        self.stop()
        reference_was_on = self._read(_CONFIG3) & _REFERENCE_ON
        for address, value in self._registers(rate_hz, gain, inputs, mode):
            self._send(_WREG | address, 0, value)
            found = self._read(address) & ~(_BIAS_STATUS if address == _CONFIG3 else 0)
            if found != value:
                self.stop()
                raise RefusalError(Refusal.ADC_FAULT, address, found)
        if not reference_was_on:
            time.sleep_ms(_REFERENCE_MS)
        gain_field = self._read(_CH1SET) >> 4 & 7
        return _FASTEST_HZ >> (self._read(_CONFIG1) & 7), protocol.GAINS[gain_field]

    def start(self, on_ready: "Callable") -> None:
        """`on_ready` is a hard interrupt handler, which calls `read_frame`."""
        self._send(_RDATAC)
        self._send(_START)
        self._ready.irq(on_ready, machine.Pin.IRQ_FALLING, hard=True)

    def read_frame(self, frame: bytearray) -> None:
        """The status word and every channel. Allocates nothing."""
        self._select.value(0)
        self._spi.readinto(frame)
        time.sleep_us(_FOUR_CLOCKS_US)
        self._select.value(1)

    def stop(self) -> None:
        """Stop converting, and disconnect the wearer: inputs, lead-off current and bias."""
        self._ready.irq(None)
        self._send(_SDATAC)
        self._send(_STOP)
        self._send(_WREG | _LOFF_SENSP, 0, 0)
        self._send(_WREG | _MISC1, 0, 0)
        self._send(_WREG | _CONFIG3, 0, self._read(_CONFIG3) & _REFERENCE_ON | _CONFIG3_BASE)
        for channel in range(self.channels):
            self._send(_WREG | (_CH1SET + channel), 0, _CHANNEL_OFF | _INPUT_SHORTED)

    def _registers(self, rate_hz: int, gain: int, inputs: int, mode: int) -> list[tuple[int, int]]:
        worn = inputs if touches_wearer(mode) else 0
        registers = [
            (_CONFIG1, _CONFIG1_BASE | _RATE_FIELD[rate_hz]),
            (_CONFIG2, _CONFIG2_BASE | (_INTERNAL_TEST_SIGNAL if mode == Mode.TEST_SIGNAL else 0)),
            (_CONFIG3, _CONFIG3_BASE | _REFERENCE_ON | (_BIAS_ON if worn else 0)),
            (_LOFF, _LEAD_OFF_7_8_HZ if mode == Mode.IMPEDANCE else _LEAD_OFF_DC),
            (_BIAS_SENSP, worn),
            (_BIAS_SENSN, worn),
            (_LOFF_SENSP, worn),
            (_MISC1, _SRB1_IS_REFERENCE if worn else 0),
            (_CONFIG4, _COMPARATORS_ON if mode == Mode.ELECTRODES else 0),
        ]
        for channel in range(self.channels):
            used = inputs >> channel & 1
            source = _INPUT_OF_MODE.get(mode, 0) if used else _CHANNEL_OFF | _INPUT_SHORTED
            registers.append((_CH1SET + channel, protocol.GAINS.index(gain) << 4 | source))
        return registers

    def _read(self, address: int) -> int:
        return self._send(_RREG | address, 0, 0)[2]

    def _send(self, *command: int) -> bytearray:
        answer = bytearray(len(command))
        self._select.value(0)
        self._spi.write_readinto(bytes(command), answer)
        time.sleep_us(_FOUR_CLOCKS_US)
        self._select.value(1)
        return answer
