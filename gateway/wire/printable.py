"""Makes a client's bytes safe to quote in a log line or in Text (58)."""

import re

MASK = b"***"
SECRET_TAGS = frozenset({91, 96, 554, 925, 1402, 1404})
"""SecureData, RawData, Password, NewPassword, and the encrypted forms of the last two."""

# A client that writes another delimiter for SOH runs its fields together, secrets included.
_SECRET = re.compile(rb"(554|925|(?<!\d)(?:9[16]|140[24]))=.*", re.DOTALL)
may_contain_secret = re.compile(rb"(?:554|925|9[16]|140[24])=").search
_UNPRINTABLE = re.compile(rb"[^ -\[\]-~]")


def mask_value(value: bytes) -> bytes:
    return _SECRET.sub(rb"\1=" + MASK, value)


def printable(value: bytes, max_bytes: int = 40) -> str:
    """The start of `value` in printable ASCII, with any other byte and the backslash as \\xNN."""
    shown = mask_value(value[:max_bytes])
    escaped = _UNPRINTABLE.sub(lambda match: b"\\x%02x" % match[0][0], shown)
    return escaped.decode("ascii") + ("..." if len(value) > max_bytes else "")
