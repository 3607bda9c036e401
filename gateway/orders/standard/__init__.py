"""The standard dialect: plain FIX 4.2, 4.4 and 5.0, with Pillar's tags for what FIX cannot name."""
