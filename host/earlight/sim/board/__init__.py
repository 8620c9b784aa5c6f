"""The virtual board: the firmware's own files, running on modelled hardware."""

from earlight.sim.board.faults import Faults, parse_faults
from earlight.sim.board.virtual import VirtualBoard

__all__ = ["Faults", "VirtualBoard", "parse_faults"]
