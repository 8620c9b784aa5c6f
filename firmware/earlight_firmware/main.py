"""Flashing copies this file to the board's root, where MicroPython runs it at boot."""

import gc

# Collecting early keeps what lives on packed together, so that buffers still find room.
gc.threshold(16 * 1024)

from earlight_firmware.app import run  # noqa: E402

run()
