"""Turns a FIX log, or what a live server has seen, into a scenario."""
