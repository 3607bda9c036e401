"""Replays recorded order flow into a running exchange, over FIX like any member."""
