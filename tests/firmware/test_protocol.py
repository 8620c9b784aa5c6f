import json
import random
import subprocess
import zlib

from hypothesis import given
from hypothesis import strategies as st

import earlight
import earlight_firmware
from earlight.sim.board.cpython_engine import FIRMWARE
from earlight.sim.board.micropython_engine import find_micropython
from earlight_firmware.protocol import END, VERSION, Frame, Parser, encode
from support.boards import needs_micropython

payloads = st.lists(st.sampled_from(b"\xc0\xdb\xdc\xdd\xde\x03\r") | st.integers(0, 255)).map(bytes)
frames = st.builds(Frame, st.just(VERSION), st.integers(0, 255), st.integers(0, 65535), payloads)


def wire(frame):
    return encode(frame.kind, frame.sequence, frame.payload)


def parse_in_pieces(data, size, limit=4096):
    parser = Parser(limit)
    return [f for start in range(0, len(data), size) for f in parser.feed(data[start:][:size])]


def test_the_bytes_on_the_wire_are_those_of_the_manual():
    body = bytes([1, 0x17, 0x03, 0xC0])
    check = zlib.crc32(body).to_bytes(4, "little")
    assert encode(0x17, 0xC003) == b"\xc0\x01\x17\xdb\xde\xdb\xdc" + check + b"\xc0"


def test_the_firmware_has_the_version_of_the_package_that_ships_it():
    assert earlight.__version__ == earlight_firmware.VERSION


@given(st.lists(frames), st.integers(1, 70))
def test_frames_survive_any_cutting(sent, size):
    assert parse_in_pieces(b"".join(map(wire, sent)), size) == sent


@given(frames)
def test_no_frame_holds_a_ctrl_c(frame):
    assert b"\x03" not in wire(frame)


@given(st.lists(st.tuples(payloads, frames)), st.integers(1, 70))
def test_rubbish_between_frames_costs_none(pairs, size):
    data = b"".join(rubbish + wire(frame) for rubbish, frame in pairs)
    assert parse_in_pieces(data, size) == [frame for _, frame in pairs]


@given(frames, frames, st.data())
def test_a_damaged_frame_is_whole_or_gone_and_spares_the_next(first, second, data):
    damaged = bytearray(wire(first))
    start = data.draw(st.integers(0, len(damaged) - 1))
    damaged[start : start + data.draw(st.integers(0, 6))] = data.draw(st.binary(max_size=6))
    assert parse_in_pieces(bytes(damaged) + wire(second), 16) in ([second], [first, second])


@given(st.integers(1, 300))
def test_an_overlong_frame_is_rejected_however_it_arrives(size):
    data = encode(1, 1, b"x" * 200) + encode(2, 2)
    assert [frame.kind for frame in parse_in_pieces(data, size, limit=128)] == [2]


def test_endless_rubbish_is_not_kept():
    parser = Parser(128)
    for _ in range(100):
        parser.feed(b"x" * 1000)
    assert len(parser._partial) <= 129
    assert parser.feed(END) == []
    assert parser.rejected == 1


@needs_micropython
def test_real_micropython_parses_and_encodes_as_cpython_does():
    noise = random.Random(1)
    stream = bytearray()
    for number in range(300):
        stream += encode(number % 256, number, noise.randbytes(noise.randrange(130)))
        if noise.random() < 0.3:
            stream[-noise.randrange(1, 9)] = noise.choice(b"\xc0\xdb\x00")
    script = """
import sys, json
from earlight_firmware.protocol import Parser, encode
parser, found = Parser(128), []
for line in sys.stdin:
    found += [encode(*f[1:]).hex() for f in parser.feed(bytes.fromhex(line.strip()))]
print(json.dumps(found))
"""
    lines = "\n".join(stream[start : start + 37].hex() for start in range(0, len(stream), 37))
    command = [find_micropython(), "-c", script]
    output = subprocess.check_output(command, cwd=FIRMWARE.parent, input=lines, text=True)
    expected = [wire(frame).hex() for frame in parse_in_pieces(bytes(stream), 37, limit=128)]
    assert 100 < len(expected) < 300
    assert json.loads(output) == expected
