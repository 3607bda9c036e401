"""Clients of a running exchange: the feed listener, the LOBSTER replay and the delay check."""
