"""What a board is reached through: a pipe of bytes, which may break and come back."""

from typing import Protocol

from earlight.errors import DeviceError


class LinkLostError(DeviceError):
    """The cable is out, the radio is out of range, or the board has stopped answering."""


class Link(Protocol):
    @property
    def name(self) -> str: ...

    def write(self, data: bytes) -> None: ...

    def read(self, timeout_s: float) -> bytes:
        """All that has arrived, waiting up to `timeout_s` for the first byte."""
        ...

    def reconnect(self) -> bool:
        """True if the pipe is open, still or again. Otherwise it waits a moment, under 0.25 s."""
        ...

    def now_s(self) -> float:
        """The host's monotonic clock, or simulated time."""
        ...

    def close(self) -> None: ...
