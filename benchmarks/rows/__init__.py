"""Each row is a function of a Rig that yields its results."""
