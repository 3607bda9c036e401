"""The `bumpex` command: one module per subcommand."""
