"""NYSE American Rule 7.35E: the auctions."""
