import sys
from contextlib import closing
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

from earlight.device.board import Board
from earlight.device.link import LinkLostError
from earlight.device.serial_link import SerialLink, find_ports
from earlight.errors import DeviceError
from earlight.sim.board import VirtualBoard
from earlight.sim.pty_port import PtyPort
from earlight.sim.server import serve

needs_ptys = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no ptys")


def usb(device, vid=0x2E8A, pid=0x0005):
    return SimpleNamespace(device=device, vid=vid, pid=pid, serial_number="E661")


def test_only_picos_with_micropython_are_found(monkeypatch):
    ports = [usb("COM7"), usb("COM1", None, None), usb("COM3", pid=0x000C), usb("COM4", 0x2341)]
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    assert find_ports() == ["COM7"]


@pytest.mark.parametrize("port", ["/dev/no-such-port", "nonsense://", __file__])
def test_a_wrong_port_names_the_right_ones(monkeypatch, port):
    monkeypatch.setattr(list_ports, "comports", lambda: [usb("COM7")])
    with pytest.raises(DeviceError, match=r"no such serial port.*COM7"):
        SerialLink(port)


@needs_ptys
def test_a_port_in_use_says_so():
    with (
        PtyPort() as port,
        closing(SerialLink(port.name)),
        pytest.raises(DeviceError, match="another program"),
    ):
        SerialLink(port.name)


@needs_ptys
def test_a_board_is_followed_to_its_new_port(monkeypatch):
    with PtyPort() as second:
        with PtyPort() as first:
            monkeypatch.setattr(list_ports, "comports", lambda: [usb(first.name)])
            link = SerialLink(first.name)
        with pytest.raises(LinkLostError):
            link.read(5)
        monkeypatch.setattr(list_ports, "comports", lambda: [usb(second.name)])
        assert link.reconnect()
        second.write(bytes(range(256)))
        assert link.read(5) == bytes(range(256))
        link.close()


def test_a_served_board_is_reconnected_to_after_it_resets():
    with VirtualBoard() as virtual, serve(virtual) as port, Board(SerialLink(port)) as board:
        virtual.crash()
        while not board.hello.watchdog_reset:
            board.poll()
        assert board.status().battery_v == pytest.approx(3.9, abs=0.05)
    with pytest.raises(DeviceError, match="earlight sim"):
        SerialLink(port)
