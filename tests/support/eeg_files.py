"""Small EEG files and streams, made the way other programs make them."""

import struct

import numpy as np

from earlight.stream import Block


def noise_uv(channels, samples, seed=0):
    return np.random.default_rng(seed).normal(0, 20, (channels, samples)).round(3)


def muse_lines(samples=600):
    """A muse-lsl CSV, with marker 2 on sample 100."""
    rows = [
        f"{1500000000 + n / 256:.3f},{','.join(f'{v:.3f}' for v in values)},{2 * (n == 100)}"
        for n, values in enumerate(noise_uv(5, samples).T)
    ]
    return ["timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0", *rows]


def write_lines(path, lines, encoding="utf-8", end="\n"):
    path.write_bytes("".join(line + end for line in lines).encode(encoding))
    return path


def write_table(path, header, columns, separator=","):
    rows = [separator.join(map(str, row)) for row in zip(*columns, strict=True)]
    return write_lines(path, [*header, *rows])


def blocks_of(samples_uv, rate_hz=250.0, size=25):
    return [
        Block(first, samples_uv[:, first : first + size], rate_hz)
        for first in range(0, samples_uv.shape[1], size)
    ]


def per_sample(blocks):
    """Indices, values, flags and rates, whatever the block sizes were."""
    flags = [np.zeros(b.samples_uv.shape, np.uint8) if b.flags is None else b.flags for b in blocks]
    return (
        np.concatenate([np.arange(b.first_index, b.end_index) for b in blocks]),
        np.hstack([b.samples_uv for b in blocks]),
        np.hstack(flags),
        np.concatenate([np.full(b.samples_uv.shape[1], b.rate_hz) for b in blocks]),
    )


def xdf_chunk(tag, stream_id, body):
    return struct.pack("<BIHI", 4, len(body) + 6, tag, stream_id) + body


def xdf_header(stream_id, kind, rate_hz, encoding, channels):
    """`channels` holds (label, type, unit)."""
    described = "".join(
        "<channel><label>{}</label><type>{}</type><unit>{}</unit></channel>".format(*channel)
        for channel in channels
    )
    xml = (
        f"<info><name>{kind} stream</name><type>{kind}</type><nominal_srate>{rate_hz}"
        f"</nominal_srate><channel_count>{len(channels)}</channel_count><channel_format>"
        f"{encoding}</channel_format><desc><channels>{described}</channels></desc></info>"
    )
    return xdf_chunk(2, stream_id, xml.encode())


def xdf_samples(stream_id, stamps, rows):
    """A stamp of None is left out. A row is float32 values, or one text."""
    body = struct.pack("<BI", 4, len(stamps))
    for stamp, row in zip(stamps, rows, strict=True):
        body += b"\0" if stamp is None else struct.pack("<Bd", 8, stamp)
        is_text = isinstance(row, str)
        body += bytes([1, len(row)]) + row.encode() if is_text else row.astype("<f4").tobytes()
    return xdf_chunk(3, stream_id, body)


def xdf_offset(stream_id, time_s, offset_s):
    return xdf_chunk(4, stream_id, struct.pack("<dd", time_s, offset_s))
