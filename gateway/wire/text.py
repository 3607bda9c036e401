"""Quoting the peer's bytes in a log line or in Text (58)."""

import re

# A client that writes another delimiter for SOH runs its fields together, secrets included.
_SECRET = re.compile(rb"(?<!\d)(554|925|96)=.*", re.DOTALL)
_UNPRINTABLE = re.compile(rb"[^ -\[\]-~]")


def printable(value: bytes, max_bytes: int = 40) -> str:
    """The start of `value` in printable ASCII, with any other byte and the backslash as \\xNN."""
    shown = _SECRET.sub(rb"\1=***", value[:max_bytes])
    escaped = _UNPRINTABLE.sub(lambda match: b"\\x%02x" % match[0][0], shown)
    return escaped.decode("ascii") + ("..." if len(value) > max_bytes else "")
