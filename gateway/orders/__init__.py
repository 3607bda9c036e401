"""Order entry: FIX requests become engine commands, and engine reports become FIX."""
