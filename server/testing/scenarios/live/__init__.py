"""Plays a scenario against a running server, over its FIX port, control API and feeds."""
