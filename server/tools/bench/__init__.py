"""Measures an exchange from outside, for `bumpex bench` and for benchmarks/."""
