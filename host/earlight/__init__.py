"""Earlight: an open wearable brain-computer interface. docs/api.md lists what is public."""

__version__ = "0.1.0"
