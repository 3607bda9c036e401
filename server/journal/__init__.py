"""The data directory: the exchange's state, stored before any message about it is sent."""
