"""The rulebook: commands in, events out. No I/O, clock, randomness, FIX or bytes."""
