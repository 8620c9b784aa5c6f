"""Bluetooth with no radio: real bleak, over bumble, to a model of the board's module."""
