"""Turns a FIX log, or a live server's message and action history, into a scenario."""
