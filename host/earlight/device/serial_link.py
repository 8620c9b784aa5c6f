"""A board on a USB serial port, or on anything else that pyserial can open."""

import errno
import sys
import time
from contextlib import suppress

import serial
from serial.tools import list_ports

from earlight.device.link import LinkLostError
from earlight.errors import DeviceError

_MICROPYTHON_ON_PICO = (0x2E8A, 0x0005)
_POLL_S = 0.002
_RETRY_S = 0.1
_WRITE_TIMEOUT_S = 0.5
_MAX_READ_BYTES = 1 << 16


def find_ports() -> list[str]:
    """The ports of Picos that run MicroPython."""
    return sorted(_serial_numbers())


def _serial_numbers() -> dict[str, str | None]:
    picos = (port for port in list_ports.comports() if (port.vid, port.pid) == _MICROPYTHON_ON_PICO)
    return {port.device: port.serial_number for port in picos}


class SerialLink:
    def __init__(self, port: str) -> None:
        self.name = port
        self._serial_number = _serial_numbers().get(port)
        try:
            self._port: serial.SerialBase | None = _open(port)
        except (OSError, ValueError, TypeError) as error:
            raise DeviceError(f"Cannot open {port}: {_cause_and_mend(error)}") from error

    def write(self, data: bytes) -> None:
        try:
            self._opened().write(data)
        except OSError as error:
            raise self._lost() from error

    def read(self, timeout_s: float) -> bytes:
        # Polling, because changing pyserial's timeout reconfigures the port each time.
        deadline_s = self.now_s() + timeout_s
        try:
            while not (data := self._opened().read(_MAX_READ_BYTES)) and self.now_s() < deadline_s:
                time.sleep(_POLL_S)
        except OSError as error:
            raise self._lost() from error
        return data

    def reconnect(self) -> bool:
        if self._port is None:
            # A Pico that is plugged in again may come back under another name.
            for port, serial_number in _serial_numbers().items():
                if serial_number and serial_number == self._serial_number:
                    self.name = port
            try:
                self._port = _open(self.name)
            except OSError:
                time.sleep(_RETRY_S)
        return self._port is not None

    def now_s(self) -> float:
        return time.monotonic()

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with suppress(OSError):
                port.close()

    def _opened(self) -> serial.SerialBase:
        if self._port is None:
            raise self._lost()
        return self._port

    def _lost(self) -> LinkLostError:
        self.close()
        return LinkLostError(f"The link to {self.name} is lost. Check the cable.")


def _open(port: str) -> serial.SerialBase:
    return serial.serial_for_url(
        port, baudrate=115200, timeout=0, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
    )


def _cause_and_mend(error: Exception) -> str:
    number = getattr(error, "errno", None)
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):  # as on Windows
        return "another program has it. Close that program (Thonny, mpremote, another earlight)."
    if number == errno.EACCES and sys.platform == "linux":
        return "permission denied. Run `sudo usermod -aG dialout $USER`, then log in again."
    if "refused" in str(error):
        return "nothing is listening there. Start `earlight sim`, and use the port that it prints."
    found = find_ports()
    hint = f"Picos are on: {', '.join(found)}" if found else "Plug the board in with a data cable"
    return f"there is no such serial port. {hint}; or try --board virtual."
