"""Decision rules: from evidence to a command or, normally, to nothing."""
