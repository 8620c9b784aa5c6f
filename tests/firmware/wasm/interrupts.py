"""Runs in a MicroPython whose small ints are a Pico's. Any allocation in a handler raises."""

import json
from binascii import hexlify

from bare_board import BareBoard

board = BareBoard()
board.install()


def allocates(handler):
    try:
        board.interrupt(handler)
    except MemoryError:
        return True
    return False


def sample():
    from earlight_firmware.ads1299 import Ads1299
    from earlight_firmware.sampler import Sampler

    adc = Ads1299()
    sampler = Sampler(adc)
    adc.configure(500, 24, 0xFF, 0)
    sampler.start(1, 500, 0xFF)
    packets = []

    def run(passes):
        for _ in range(passes):
            board.sleep_ms(4)
            packet = sampler.packet()
            if packet:
                packets.append(hexlify(packet).decode())

    run(700)  # across the wraps of the ticks and of the index
    board.on_ready = lambda pin: None  # interrupts are held off
    board.sleep_ms(20)
    board.on_ready = sampler.on_ready
    run(50)
    board.sleep_ms(2000)  # the ring overflows
    run(100)
    return packets


def probe():
    from earlight_firmware.probe import Probe

    probe = Probe()
    for _ in range(2000):
        board.interrupt(lambda timer: probe.store(0xFFFF))
    return len(probe.packet())


largest_small_int = (1 << 30) - 1
print(
    json.dumps(
        {
            "ints_have_31_bits": allocates(lambda pin: largest_small_int + 1),
            "packets": sample(),
            "probe_bytes": probe(),
        }
    )
)
