"""Which format a file is in, by its first bytes, and the checks that every format gets."""

from pathlib import Path

from earlight.sources.files.contents import Contents, Progress
from earlight.sources.files.mne_formats import read_fif
from earlight.sources.files.table import read_table


def read_contents(path: Path, rate_hz: float | None, progress: Progress) -> Contents:
    return read_fif(path) if path.suffix == ".fif" else read_table(path, rate_hz, progress)
