"""Where EEG comes from: a board, a file, LSL or BrainFlow."""
