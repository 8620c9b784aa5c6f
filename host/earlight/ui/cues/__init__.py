"""Showing and sounding the cues of `fit` and `study`."""
