"""Where commands go: the robot, words, and other programs."""
