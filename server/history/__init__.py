"""Each order's story."""
