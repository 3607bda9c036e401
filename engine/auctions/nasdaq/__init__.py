"""Nasdaq Rules 4702, 4703(l) and 4754: the crosses."""
