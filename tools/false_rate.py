"""Prints false commands a minute, asked against measured, on EEG with no flicker.

python tools/false_rate.py FOLDER_OF_PUBLIC_RECORDINGS
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from threadpoolctl import threadpool_limits

from public_eeg import EARS, Case, read_cases

ASKED = (0.05, 0.2, 1.0, 3.0)
TWO, FOUR = (31, 32), (13, 17, 23, 29)
NOISE_MINUTES = 60


def noise(channels: int, rate_hz: float) -> list[Case]:
    random = np.random.default_rng(channels)
    shape = channels, round(300 * rate_hz)
    return [Case(random.standard_normal(shape), (), rate_hz) for _ in range(NOISE_MINUTES // 5)]


def speller(folder: Path) -> list[Case]:
    people = (
        loadmat(path, simplify_cells=True)[path.stem] for path in folder.glob("speller/*.mat")
    )
    return [Case(person[part][1:9]) for person in people for part in ("train", "test")]


def conditions(folder: Path) -> Iterator[tuple[str, list[Case], tuple[int, ...], int]]:
    yield "Real: ears", read_cases(folder, "oddball/*/*.csv", EARS), TWO, 3
    yield "Real: forehead", read_cases(folder, "oddball/*/*.csv", ("AF7", "AF8")), TWO, 3
    yield "Real: speller", speller(folder), FOUR, 3
    yield "Real: LED, unlit frequencies", read_cases(folder, "led/*_raw.fif"), (23, 29, 37), 1
    yield "Gaussian", noise(1, 125), TWO, 1
    yield "Gaussian", noise(2, 250), TWO, 3
    yield "Gaussian", noise(8, 2000), FOUR, 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    heads = ["EEG", "Minutes", "Channels", "Targets", "Harmonics", "Samples/s"]
    heads += [f"Asked {asked:g}" for asked in ASKED]
    print(f"| {' | '.join(heads)} |\n{'|---' * len(heads)}|")
    for name, cases, freqs_hz, harmonics in conditions(folder):
        minutes = sum(case.minutes for case in cases)
        cells = [name, round(minutes), len(cases[0].eeg), len(freqs_hz), harmonics]
        cells.append(round(cases[0].rate_hz))
        for asked in ASKED:
            runs = (
                c.decode(freqs_hz=freqs_hz, harmonics=harmonics, false_per_min=asked) for c in cases
            )
            cells.append(f"{sum(len(commands) for _, commands in runs) / minutes:.2f}")
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
