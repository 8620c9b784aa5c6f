"""The window of `demo`, `drive` and `replay`."""
