"""Auctions. The search and the allocation are shared; each venue supplies its own tie-breaks."""
