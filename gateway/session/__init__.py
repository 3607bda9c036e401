"""The acceptor's side of the FIX session protocol. Start at `acceptor`."""
