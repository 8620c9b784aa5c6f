"""This computer's Bluetooth, behind blocking calls."""

import asyncio
import concurrent.futures
import functools
import re
import sys
import threading
from collections.abc import Coroutine, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from bleak import BleakScanner
from bleak.backends.client import BaseBleakClient
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import BaseBleakScanner
from bleak.exc import BleakError

from earlight.errors import DeviceError
from earlight_firmware.auth import NAME_PREFIX

Result = TypeVar("Result")

# Anyone can advertise any text, so only names of our own form reach the terminal.
BOARD_NAME = re.compile(rf"{NAME_PREFIX}[0-9A-F]{{6}}")
BLUETOOTH_ERRORS: tuple[type[Exception], ...] = (BleakError, OSError, EOFError)
if sys.platform == "linux":  # bleak lets these through
    from dbus_fast.errors import AuthError, DBusError

    BLUETOOTH_ERRORS += (AuthError, DBusError)
MENDS = {
    "linux": "Check that there is an adapter, then run: "
    "sudo systemctl start bluetooth; bluetoothctl power on",
    "darwin": "Switch it on, and allow your terminal to use it in System Settings, "
    "Privacy & Security, Bluetooth.",
    "win32": "Switch it on in Settings, Bluetooth & devices.",
}


@dataclass(frozen=True)
class Sighting:
    name: str
    address: str
    rssi_dbm: int


class Adapter:
    """An event loop that another thread runs, and the bleak back ends to use on it."""

    scanner_backend: type[BaseBleakScanner] | None = None
    client_backend: type[BaseBleakClient] | None = None

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.loop = loop
        # BlueZ refuses a second scan, or a second connection attempt, while one is under way.
        self.turn = asyncio.Lock()

    def run(self, work: Coroutine[Any, Any, Result]) -> Result:
        future = asyncio.run_coroutine_threadsafe(work, self.loop)
        try:
            while True:  # Windows delivers Ctrl-C only between waits
                if concurrent.futures.wait([future], timeout=0.2).done:
                    return future.result()
        finally:
            future.cancel()

    async def find(self, name: str, timeout_s: float) -> BLEDevice | None:
        with _explained():
            return await BleakScanner.find_device_by_name(name, timeout_s, **self._scan_options())

    async def scan(self, seconds: float) -> list[Sighting]:
        async with self.turn:
            with _explained():
                seen = await BleakScanner.discover(seconds, return_adv=True, **self._scan_options())
        sightings = [
            Sighting(advert.local_name, device.address, advert.rssi)
            for device, advert in seen.values()
            if advert.local_name and BOARD_NAME.fullmatch(advert.local_name)
        ]
        return sorted(sightings, key=lambda sighting: (-sighting.rssi_dbm, sighting.name))

    def _scan_options(self) -> dict[str, Any]:
        return {"backend": self.scanner_backend}


@functools.cache
def system_adapter() -> Adapter:
    """On a thread of its own, because on Windows bleak hangs on a thread that has a window."""
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="bluetooth", daemon=True).start()
    return Adapter(loop)


def scan(seconds: float) -> list[Sighting]:
    """The boards that are advertising nearby, the strongest first."""
    adapter = system_adapter()
    return adapter.run(adapter.scan(seconds))


def cause_of(error: BaseException) -> str:
    """One clause from bleak's errors, some of which print as tuples or as nothing."""
    if isinstance(error, OSError):
        text = error.strerror or str(error)
    else:
        text = ": ".join(part for part in error.args if isinstance(part, str))
    return text.rstrip(".") or type(error).__name__


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except BLUETOOTH_ERRORS as error:
        no_service = isinstance(error, FileNotFoundError | ConnectionRefusedError)
        cause = "its service is not running" if no_service else cause_of(error)
        raise DeviceError(
            f"This computer's Bluetooth cannot be used: {cause}. "
            + MENDS.get(sys.platform, "Switch it on.")
        ) from error
