"""The subcommands. Heavy modules load inside each, which keeps `--help` quick."""
