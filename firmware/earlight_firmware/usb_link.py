"""USB serial as a byte pipe that never blocks."""

import select
import sys

import micropython

from earlight_firmware.protocol import END

_CTRL_C = b"\x03"
_KNOCKS = (b"\r\x03", b"\x03\x03")  # what mpremote sends, and Ctrl-C twice
_MAX_READ_BYTES = 128
# Polling only promises room for one byte, and a write without room blocks for 500 ms. The
# buffer empties by whole USB packets, so if we only write whole packets, room means 64 bytes.
_PACKET_BYTES = 64


class UsbLink:
    wired = True

    def __init__(self) -> None:
        self.knocked = False
        """Someone asked for the REPL in the last read. What they sent next is still unread."""
        self._previous = b""
        self._readable, self._writable = select.poll(), select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable.register(sys.stdout, select.POLLOUT)
        micropython.kbd_intr(-1)

    def read(self) -> bytes:
        data = b""
        self.knocked = False
        while len(data) < _MAX_READ_BYTES and not self.knocked and _ready(self._readable):
            byte = sys.stdin.buffer.read(1)
            self.knocked = self._previous + byte in _KNOCKS
            self._previous = byte
            data += byte
        return data

    def write(self, data: memoryview) -> int:
        """`data` must end with a whole frame, as the padding that follows would end it."""
        taken = 0
        while taken < len(data) and _ready(self._writable):
            packet = bytes(data[taken : taken + _PACKET_BYTES])
            sys.stdout.buffer.write(packet + END * (_PACKET_BYTES - len(packet)))
            taken += len(packet)
        return taken

    def connection(self) -> int:
        return 1  # MicroPython does not say whether a host has the port open

    def capacity_bytes_per_s(self) -> int:
        return 100_000

    def key_changed(self) -> None:
        """A cable needs no key."""

    def close(self) -> None:
        micropython.kbd_intr(_CTRL_C[0])


def _ready(poller: select.poll) -> bool:
    for _ in poller.ipoll(0):  # unlike poll(), it allocates nothing
        return True
    return False
