"""Filters, spectra and signal quality."""
