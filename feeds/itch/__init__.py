"""Nasdaq TotalView-ITCH 5.0 over MoldUDP64."""
