"""SSVEP detectors."""
