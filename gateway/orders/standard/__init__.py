"""The standard dialect: plain FIX 4.2 and 4.4, with Pillar's tags for what FIX cannot name."""
