"""Simulated members, who trade through the delay like any other."""
