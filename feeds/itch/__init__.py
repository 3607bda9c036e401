"""Nasdaq TotalView-ITCH 5.0 over MoldUDP64: imbalances and crosses."""
