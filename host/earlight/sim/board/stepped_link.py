"""A virtual board's USB cable, for a host in the same process. Waiting on it makes time pass."""

from typing import TYPE_CHECKING

from earlight.device.link import LinkLostError

if TYPE_CHECKING:
    from earlight.sim.board.virtual import VirtualBoard

_RETRY_S = 0.1


class SteppedLink:
    name = "the virtual board"

    def __init__(self, board: "VirtualBoard") -> None:
        self._board = board
        self._usb = board.engine.usb
        self._open()

    def write(self, data: bytes) -> None:
        self._check()
        self._usb.send(data)

    def read(self, timeout_s: float) -> bytes:
        self._check()
        self._board.run_for(timeout_s, stop_early=self._usb.has_output)
        self._check()
        return self._usb.receive()

    def reconnect(self) -> bool:
        if self._is_open():
            return True
        self._board.run_for(_RETRY_S)
        self._open()
        return self._is_open()

    def now_s(self) -> float:
        return self._board.now_s

    def close(self) -> None:
        self._usb.port_open = False

    def _open(self) -> None:
        self._usb = self._board.engine.usb
        self._usb.port_open = self._board.plugged

    def _is_open(self) -> bool:
        """Each boot is a new USB device."""
        return self._usb is self._board.engine.usb and self._usb.port_open

    def _check(self) -> None:
        if not self._is_open():
            raise LinkLostError("The link to the virtual board is lost. Plug it in.")
