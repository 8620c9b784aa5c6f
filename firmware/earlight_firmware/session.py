"""One host on one link: frames in, frames out, and each command carried out only once."""

import time

from earlight_firmware import protocol
from earlight_firmware.protocol import Frame, Kind, Refusal, RefusalError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    class Link(Protocol):
        """A byte pipe to a host that may command the board. No method may block."""

        wired: bool

        def read(self) -> bytes: ...

        def write(self, data: memoryview) -> int:
            """Returns how many bytes it took."""
            ...

        def connection(self) -> int:
            """0 with no host; otherwise a number that differs for each connection."""
            ...

        def capacity_bytes_per_s(self) -> int: ...

        def key_changed(self) -> None: ...

        def close(self) -> None: ...


_MAX_UNSENT_BYTES = 3000


class Session:
    def __init__(self, link: "Link", carry_out: "Callable[[Session, Frame], bytes]") -> None:
        self.link = link
        self.connection = 0
        self.alive = False
        """The host has spoken within the lease."""
        self._carry_out = carry_out
        self._heard_ms = time.ticks_ms()
        self._forget()

    def _forget(self) -> None:
        self.alive = False
        self._parser = protocol.Parser(protocol.MAX_COMMAND_BYTES)
        self._unsent = b""
        self._sequence = 0  # no command has this number
        self._reply = b""

    def listen(self) -> list[Frame]:
        """What has arrived. Afterwards `alive` is false if the host has gone or changed."""
        data = self.link.read()
        if self.link.connection() != self.connection:
            self.connection = self.link.connection()
            self._forget()
        if self.alive and time.ticks_diff(time.ticks_ms(), self._heard_ms) > protocol.LEASE_MS:
            self.alive = False
        return self._parser.feed(data) if data else []

    def answer(self, frame: Frame) -> None:
        if frame.kind >= Kind.DONE:
            return  # our own words, echoed by a port that is not yet in raw mode
        if frame.version != protocol.VERSION:
            self.send(Kind.REFUSED, RefusalError(Refusal.VERSION).payload())
            return
        self.alive, self._heard_ms = True, time.ticks_ms()
        if frame.kind == Kind.KEEP_ALIVE:
            self.send(Kind.REPORT, self._carry_out(self, frame))
            return
        if self._is_new(frame):
            self._sequence = frame.sequence
            try:
                kind, payload = Kind.DONE, self._carry_out(self, frame)
            except RefusalError as refusal:
                kind, payload = Kind.REFUSED, refusal.payload()
            self._reply = protocol.encode(kind, frame.sequence, payload)
        if frame.sequence == self._sequence:
            self._queue(self._reply)

    def _is_new(self, frame: Frame) -> bool:
        if not self._sequence:
            return True
        ahead = (frame.sequence - self._sequence) & protocol.SEQUENCE_MASK
        return ahead > 0 and (frame.kind == Kind.HELLO or ahead <= protocol.SEQUENCE_MASK // 2)

    def send(self, kind: int, payload: bytes) -> None:
        """Numbered as the last command was, so that the host can tell what came before it."""
        self._queue(protocol.encode(kind, self._sequence, payload))

    def _queue(self, frame: bytes) -> None:
        if self.connection and len(self._unsent) < _MAX_UNSENT_BYTES:
            self._unsent += frame

    def flush(self) -> bool:
        """Send what the link will take. True if nothing is left."""
        if self._unsent:
            self._unsent = self._unsent[self.link.write(memoryview(self._unsent)) :]
        return not self._unsent
