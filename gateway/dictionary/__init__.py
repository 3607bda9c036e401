"""The data dictionaries of each FIX version and of Pillar, and message validation against them."""
