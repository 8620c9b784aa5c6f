"""Times a step of the default decoder on one core, beside SSVEPAnalysisToolbox's SCCA_qr.

The peer needs an old NumPy, so it gets an environment of its own:

    python3.10 -m venv peer && peer/bin/pip install SSVEPAnalysisToolbox "numpy<1.24"
    python tools/benchmark_decoder.py --peer-python peer/bin/python
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from earlight.decoder import SsvepDecoder
from earlight.events import Command
from earlight.settings import DecoderSettings
from earlight.sim.wearer import CHANNELS, Wearer
from earlight.stream import Block, Floats, StreamInfo

RATE_HZ, STEP, FREQS_HZ = 256, 64, (13, 17, 21)
GAZE_S = 10


def gazes(wearer: Wearer, number: int) -> Floats:
    """The `number`-th 10 s of a wearer who looks at each target in turn, and rests between."""
    wearer.look_at(number // 2 % 3 if number % 2 else None)
    times_s = number * GAZE_S + np.arange(GAZE_S * RATE_HZ) / RATE_HZ
    green = (np.outer(FREQS_HZ, times_s) % 1 < 0.5).astype(np.float64)
    return wearer.eeg_uv(times_s, np.stack([0 * green, green, 1 - green], axis=1))


def time_steps(method: str, hours: float) -> list[float]:
    """Prints, and returns, the milliseconds of CPU a step in each eighth of the run."""
    settings = DecoderSettings.model_validate({"freqs_hz": FREQS_HZ, "method": method})
    decoder, wearer = SsvepDecoder(settings, StreamInfo(RATE_HZ, CHANNELS)), Wearer(0)
    per_part, parts_ms, index = max(1, round(hours * 3600 / GAZE_S / 8)), [], 0
    for part in range(8):
        spent_s, commands = 0.0, 0
        for number in range(part * per_part, (part + 1) * per_part):
            steps = np.split(gazes(wearer, number), GAZE_S * RATE_HZ // STEP, axis=1)
            start_s = time.process_time()
            for samples in steps:
                events = decoder.feed(Block(index, samples, RATE_HZ))
                commands += isinstance(events[-1], Command)
                index += STEP
            spent_s += time.process_time() - start_s
        parts_ms.append(1000 * spent_s * STEP / (per_part * GAZE_S * RATE_HZ))
        print(
            f"  to {index / RATE_HZ / 3600:5.2f} h: {parts_ms[-1]:.3f} ms a step, "
            f"{commands} commands, {sys.getallocatedblocks():,} objects, {peak_memory()}"
        )
    return parts_ms


def peak_memory() -> str:
    if sys.platform != "linux":
        return "peak memory is read on Linux only"
    import resource

    return f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.1f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--peer-python", type=Path, required=True)
    parser.add_argument("--hours", type=float, default=8.0)
    parser.add_argument("--method", default="coherent")
    args = parser.parse_args()
    print(f"{args.method}: 8 channels, 3 targets, filters included, simulated EEG")
    with threadpool_limits(1):
        ours_ms = float(np.mean(time_steps(args.method, args.hours)))
    peer = subprocess.run(
        [args.peer_python, Path(__file__).with_name("peer_scca.py")],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    print(f"Earlight: {ours_ms:.3f} ms a step")
    for name, peer_ms in zip(("with", "without"), map(float, peer.stdout.split()), strict=True):
        print(f"SCCA_qr {name} its filters: {peer_ms:.2f} ms, {peer_ms / ours_ms:.1f} times ours")


if __name__ == "__main__":
    main()
