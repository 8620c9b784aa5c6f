"""P300 epochs and classifiers."""
