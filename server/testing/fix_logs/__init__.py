"""Reads FIX message logs as engines and log collectors write them, in flat memory."""
