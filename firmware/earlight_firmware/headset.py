"""Who gets the EEG, and when the electrodes may be connected at all."""

import struct
import time

from earlight_firmware import protocol
from earlight_firmware.ads1299 import REFERENCE_MV, Ads1299, touches_wearer
from earlight_firmware.power import Power
from earlight_firmware.protocol import Kind, Mode, Refusal, RefusalError
from earlight_firmware.sampler import Sampler
from earlight_firmware.session import Session
from earlight_firmware.settings import Settings

_SILENT_ADC_US = 500_000
# Until then it counts samples, so that a host which returns knows exactly what it missed.
_WAIT_FOR_HOST_MS = 10 * 60_000


class Headset:
    def __init__(self, settings: Settings, power: Power) -> None:
        self.adc = Ads1299()
        self.sampler = Sampler(self.adc)
        self.halted_by = 0
        self._settings, self._power = settings, power
        self._owner: Session | None = None
        self._connection = 0
        self._wanted_ms = time.ticks_ms()
        self._request = b""
        self._mode = Mode.SHORTED
        self._rate_and_gain = (0, 0)

    def start(self, session: Session, payload: bytes) -> bytes:
        """Start a stream, or rejoin it if this very stream is running."""
        stream_id, rate_hz, gain, inputs, mode = struct.unpack(protocol.START, payload)
        known = rate_hz in protocol.RATES_HZ and gain in protocol.GAINS and mode <= Mode.IMPEDANCE
        if not (known and stream_id and inputs):
            raise RefusalError(Refusal.MALFORMED)
        self._check_allowed(session, rate_hz, inputs, mode)
        resumed = self.sampler.stream_id != 0 and payload == self._request
        if not resumed:
            self.stop()
            self._rate_and_gain = self.adc.configure(rate_hz, gain, inputs, mode)
            self.sampler.start(stream_id, rate_hz, inputs)
            self._request, self._mode = payload, mode
        self._owner, self._connection = session, session.connection
        self._wanted_ms = time.ticks_ms()
        rate_hz, gain = self._rate_and_gain
        return struct.pack(protocol.STARTED, rate_hz, gain, REFERENCE_MV, resumed)

    def stop(self, halted_by: int = 0) -> None:
        if self.sampler.stream_id:
            self.sampler.stop()
        self._owner, self.halted_by = None, halted_by

    def release(self, session: Session) -> None:
        if self._owner is session:
            self.stop()

    def send_samples(self) -> None:
        owner = self._owner
        if owner is None:
            return
        if owner.connection != self._connection:
            self.sampler.discard()
        elif owner.flush():
            packet = self.sampler.packet()
            if packet:
                owner.send(Kind.SAMPLES, packet)

    def watch(self) -> None:
        if self._owner is None:
            return
        if self._owner.alive:
            self._wanted_ms = time.ticks_ms()
        if touches_wearer(self._mode) and self._unsafe(self._owner):
            self.stop(Refusal.USB_POWER)
        elif self.sampler.silent_us() > _SILENT_ADC_US:
            self.stop(Refusal.ADC_FAULT)
        elif time.ticks_diff(time.ticks_ms(), self._wanted_ms) > _WAIT_FOR_HOST_MS:
            self.stop()

    def _check_allowed(self, session: Session, rate_hz: int, inputs: int, mode: int) -> None:
        if not self.adc.channels:
            raise RefusalError(Refusal.NO_ADC, self.adc.id)
        if inputs >> self.adc.channels:
            raise RefusalError(Refusal.NO_SUCH_INPUT, self.adc.channels)
        if self._owner and self._owner is not session and self._owner.alive:
            raise RefusalError(Refusal.BUSY)
        self._power.measure()
        if touches_wearer(mode) and self._unsafe(session):
            raise RefusalError(Refusal.USB_POWER)
        needed = protocol.stream_bytes_per_s(bin(inputs).count("1"), rate_hz)
        capacity = session.link.capacity_bytes_per_s()
        if needed > capacity:
            raise RefusalError(Refusal.TOO_FAST, needed, capacity)

    def _unsafe(self, session: Session) -> bool:
        """A USB lead joins the wearer to the computer's ground, even with its power wire cut."""
        return (self._power.on_usb or session.link.wired) and not self._settings.isolator
