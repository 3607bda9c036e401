"""Reference data over FIX: security lists and definitions, and the status of trading."""
