"""The board's own settings: one small JSON file in its root, which flashing leaves alone."""

import json
import os
from binascii import hexlify, unhexlify

from earlight_firmware.protocol import Refusal, RefusalError

FILE = "earlight.json"
VERSION = 1
KEY_BYTES = 16
_MAX_BYTES = 1024


class Settings:
    """A file that cannot be trusted gives no isolator and no key, and `problem` says why."""

    def __init__(self) -> None:
        self.isolator = False
        self.key: bytes | None = None
        self.problem = ""
        self._newer = False
        try:
            with open(FILE, "rb") as file:
                raw = file.read(_MAX_BYTES)
        except OSError:
            return
        try:
            self._take(json.loads(raw.decode().lstrip("\ufeff")))
        except (ValueError, TypeError, KeyError, AttributeError):
            self.problem = FILE + " on the board is damaged"

    def _take(self, values: dict) -> None:
        if values["version"] > VERSION:
            self._newer = True
            self.problem = FILE + " on the board is from a newer Earlight"
            return
        key = unhexlify(values["key"]) if values.get("key") else None
        if key and len(key) != KEY_BYTES:
            raise ValueError
        self.key, self.isolator = key, values.get("isolator") is True

    def store(self, isolator: bool, key: bytes | None) -> None:
        """Write beside the file and rename, so that a power cut leaves the old settings."""
        if self._newer:
            raise RefusalError(Refusal.STORAGE)
        values = {"version": VERSION, "isolator": isolator, "key": hexlify(key or b"").decode()}
        try:
            with open(FILE + ".new", "w") as file:
                file.write(json.dumps(values))
            os.rename(FILE + ".new", FILE)
        except OSError:
            raise RefusalError(Refusal.STORAGE) from None
        self.isolator, self.key, self.problem = isolator, key, ""
