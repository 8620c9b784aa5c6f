"""The virtual board and the simulated wearer."""
