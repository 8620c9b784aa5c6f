"""Flickering targets on a screen, locked to its frames."""
