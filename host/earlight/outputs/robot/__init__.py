"""The virtual robot: its room, its moves, the shortest way, and the score of a run."""
