"""Compares a firm's blotter with the exchange's record of its orders."""
