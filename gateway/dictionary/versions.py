"""The versions of FIX that a client may log on with."""

from enum import Enum


class FixVersion(Enum):
    """Each value is the version's BeginString (8)."""

    FIX42 = b"FIX.4.2"
    FIX44 = b"FIX.4.4"


VERSIONS: dict[bytes, FixVersion] = {version.value: version for version in FixVersion}
"""The versions, keyed by BeginString."""
