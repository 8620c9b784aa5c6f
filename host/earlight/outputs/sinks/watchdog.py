"""Judges from the loop's events whether the wearer is still in control."""

import math
import time
from collections.abc import Callable

from earlight.events import Event, Mode, ModeChange
from earlight.stream import Block, LinkStatus

STALL_S = 1.0
# After a stall the loop races through old EEG, and what it decodes from that is old too.
CATCH_UP_S = 0.5


class Watchdog:
    """The loop's thread calls `see`; any thread may ask."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._event_s = self._block_s = self._doubt_until_s = -math.inf
        self._connected = True
        self._mode = Mode.DRIVING

    def see(self, event: Event) -> None:
        now_s = self._event_s = self._clock()
        if isinstance(event, LinkStatus):
            self._connected = event.connected
        elif isinstance(event, ModeChange):
            self._mode = event.mode
        elif isinstance(event, Block):
            if STALL_S < now_s - self._block_s < math.inf:
                self._doubt_until_s = now_s + CATCH_UP_S
            self._block_s = now_s
            self._connected = True

    def fault(self) -> str | None:
        """Why a robot should stand still, or None if all is well."""
        now_s = self._clock()
        if self._mode is not Mode.DRIVING:
            return self._mode.name.lower()
        if self._block_s == -math.inf:
            return "starting"
        if now_s - self._event_s > STALL_S:
            return "stalled"
        if not self._connected or now_s - self._block_s > STALL_S:
            return "no_eeg"
        return "catching_up" if now_s < self._doubt_until_s else None

    def forbids_commands(self) -> bool:
        return self.fault() not in (None, "starting")
