"""The data dictionaries of FIX 4.2, FIX 4.4 and Pillar, and message validation against them."""
