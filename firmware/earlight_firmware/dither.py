"""Uneven intervals. Anything that the board does at a steady rate leaks into the EEG as a line."""


class Dither:
    def __init__(self) -> None:
        self._state = 1

    def around(self, typical: int) -> int:
        """A number from half of `typical` to one and a half times it."""
        self._state = self._state * 75 % 65537  # Lehmer's generator, within a small int
        return typical // 2 + self._state % (typical + 1)
