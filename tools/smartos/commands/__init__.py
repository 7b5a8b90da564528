"""The subcommands. Each parses, calls plain functions and prints: see `cli.COMMANDS`."""
