"""The firmware's end of Bluetooth, as seen by a client that does as it likes."""

import struct

import pytest

from earlight.device.board import Board
from earlight.device.light_rules import halves
from earlight.settings import LightSettings
from earlight.sources.board import BoardSource, Sampling
from earlight.stream import Block
from earlight_firmware import auth, gatt, protocol
from support.radio import Air, RawClient, connect, key_of, needs_micropython

PATIENCE_S = gatt.PATIENCE_MS / 1000
ENGINES = [
    pytest.param(False, id="cpython"),
    pytest.param(True, id="real", marks=needs_micropython),
]


def flicker(sequence=1):
    first, second = halves(LightSettings())
    payload = struct.pack(protocol.FLICKER, False, *first, *second, 31_000_000, 0, 0, 0)
    return protocol.encode(protocol.Kind.FLICKER, sequence, payload)


@pytest.fixture
def air():
    with Air() as air:
        yield air


def visit(air, micropython=False):
    radio = air.add_board(micropython=micropython)
    key = key_of(radio)
    return radio, key, RawClient(air, auth.name_for(key))


def test_a_board_with_no_key_does_not_advertise(air):
    radio, computer = air.add_board(), air.add_computer()
    assert computer.run(computer.scan(0.5)) == []
    name = auth.name_for(key_of(radio))
    assert [seen.name for seen in computer.run(computer.scan(0.5))] == [name]


@pytest.mark.parametrize("micropython", ENGINES)
def test_an_unpaired_client_lights_nothing_and_is_dropped(air, micropython):
    radio, _, stranger = visit(air, micropython)
    session = stranger.shake_hands(bytes(16))
    assert not stranger.client.is_connected
    assert [len(data) for data in stranger.heard] == [auth.GREETING_BYTES]

    stranger = RawClient(air, auth.name_for(key_of(radio)))
    stranger.send(session.seal(0, flicker()))
    assert not radio.board.lit()
    stranger.send(flicker())
    assert not radio.board.lit()
    assert not stranger.client.is_connected


@pytest.mark.parametrize("micropython", ENGINES)
def test_a_replayed_command_is_refused(air, micropython):
    radio, key, client = visit(air, micropython)
    recorded = client.shake_hands(key).seal(0, flicker())
    client.send(recorded)
    assert radio.board.lit()
    client.send(recorded)
    assert not radio.board.lit()
    assert not client.client.is_connected

    client = RawClient(air, auth.name_for(key))
    client.shake_hands(key)
    client.send(recorded)
    assert not radio.board.lit()
    assert not client.client.is_connected


@pytest.mark.parametrize("bytes_a_second", [0, 1])
def test_a_stranger_cannot_hold_the_connection(air, bytes_a_second):
    _, _, stranger = visit(air)
    for _ in range(round(PATIENCE_S) - 1):
        if bytes_a_second:
            stranger.send(b"\x01")
        air.wait(1 - 0.15 * bytes_a_second)
    assert stranger.client.is_connected
    air.wait(1.2)
    assert not stranger.client.is_connected


def test_the_owner_gets_in_after_a_stranger(air):
    radio, _, stranger = visit(air)
    with connect(air, radio) as board:
        assert board.hello.has_radio
    assert stranger.heard == []


def test_a_stranger_gets_nothing_of_a_stream_that_is_still_running(air):
    radio = air.add_board()
    name = auth.name_for(key_of(radio))
    board = connect(air, radio)
    next(item for item in BoardSource(board, Sampling()) if isinstance(item, Block))
    board.link.close()
    stranger = RawClient(air, name)
    air.wait(1)
    assert stranger.client.is_connected
    assert stranger.heard == []


def test_the_connection_of_a_killed_host_is_freed(air):
    radio, key, killed = visit(air)
    killed.send(killed.shake_hands(key).seal(0, flicker()))
    assert radio.board.lit()
    air.wait(0.85)
    assert not radio.board.lit()
    air.wait(PATIENCE_S)
    assert not killed.client.is_connected


def test_a_new_key_drops_the_peer_and_changes_the_name(air):
    radio, key, client = visit(air)
    client.shake_hands(key)
    with Board(radio.board.link()) as cabled:
        renewed = cabled.pairing_key(renew=True)
    computer = air.add_computer()
    assert [seen.name for seen in computer.run(computer.scan(0.5))] == [auth.name_for(renewed)]
    assert renewed != key
    assert not client.client.is_connected
