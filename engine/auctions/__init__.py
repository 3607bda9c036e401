"""Auctions. The price search and the allocation are shared; each venue has its own tie-breaks."""
