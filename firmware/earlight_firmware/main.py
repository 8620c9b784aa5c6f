"""Flashing copies this file to the board's root, where MicroPython runs it at boot."""

from earlight_firmware.app import run

run()
