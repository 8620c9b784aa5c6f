"""A virtual board, paired and connected over virtual Bluetooth."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from earlight import extras
from earlight.device.ble_link import BleLink
from earlight.device.board import Board
from earlight.sim.board import VirtualBoard


@contextmanager
def virtual_ble(mtu: int = 247, **board_options: Any) -> Iterator[tuple[VirtualBoard, BleLink]]:
    """The key comes over the virtual cable and stays in memory: the user's pairings are safe."""
    extras.require("bumble", "Virtual Bluetooth")
    from earlight.sim.radio.air import Air

    with Air() as air:
        virtual = air.add_board(**board_options).board
        with Board(virtual.link()) as cabled:
            key = cabled.pairing_key()
        yield virtual, BleLink(key, air.add_computer(mtu))
