"""The subcommands of `anpi`."""
