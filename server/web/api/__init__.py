"""The control API: JSON over HTTP, described at /openapi.json.

Every route runs on the exchange's own loop, and returns once it has taken effect.
"""
