"""Bumpex: a stock exchange that a broker can run on a laptop."""
