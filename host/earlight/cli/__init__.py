"""The `earlight` command, one module a subcommand."""
