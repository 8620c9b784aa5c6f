"""The MicroPython firmware. The host imports `protocol` and `pins` from here too."""

VERSION = "0.1.0"
