"""The data directory: the exchange's state in SQLite, stored before anyone is told of it."""
