"""Synthetic EEG, and a short way to decode it."""

from typing import NamedTuple

import numpy as np
from scipy import signal

from earlight.decoder import SsvepDecoder
from earlight.events import Command, Evidence
from earlight.settings import DecoderSettings
from earlight.stream import Block, Notice, StreamInfo

RATE_HZ = 250


def background(seconds, channels=2, rate_hz=RATE_HZ, seed=0):
    """Coloured noise, correlated between channels, near 0.4 uV^2/Hz at 30 Hz."""
    random = np.random.default_rng(seed)
    white = random.standard_normal((channels + 1, round(seconds * rate_hz)))
    white *= np.sqrt(0.15 * rate_hz / 2)
    slow = signal.sosfilt(signal.butter(1, 4, fs=rate_hz, output="sos"), white)
    sources = 0.6 * white + 8 * slow
    return sources[1:] + 0.6 * sources[0]


def add_line(eeg, freq_hz, uv, start_s=0.0, end_s=np.inf, rate_hz=RATE_HZ, phase=0.3):
    times_s = np.arange(eeg.shape[1]) / rate_hz
    during = (times_s >= start_s) & (times_s < end_s)
    return eeg + uv * during * np.sin(2 * np.pi * freq_hz * times_s + phase)


class Decoded(NamedTuple):
    commands: list[Command]
    evidence: list[Evidence]
    warnings: str

    def times_s(self, freq_hz=None):
        return [c.time_s for c in self.commands if freq_hz in (None, c.freq_hz)]


def decode_blocks(blocks, rate_hz=RATE_HZ, **settings):
    names = tuple(f"E{number}" for number in range(len(blocks[0].samples_uv)))
    decoder = SsvepDecoder(DecoderSettings(**settings), StreamInfo(rate_hz, names))
    events = [event for block in blocks for event in decoder.feed(block)]
    return Decoded(
        [event for event in events if isinstance(event, Command)],
        [event for event in events if isinstance(event, Evidence)],
        "\n".join(event.text for event in events if isinstance(event, Notice)),
    )


def decode(eeg, rate_hz=RATE_HZ, **settings):
    return decode_blocks([Block(0, eeg, rate_hz)], rate_hz, **settings)
