"""The hardware's sources and checks. `tools/build_hardware.py` runs them."""

from pathlib import Path

from earlight.errors import EarlightError

HARDWARE = Path(__file__).parents[1]
COLOURS = ("red", "green", "blue")


class HardwareError(EarlightError):
    """The design cannot be built or checked."""
