"""Market data over FIX: snapshots and subscriptions, built from the engine's market events."""
