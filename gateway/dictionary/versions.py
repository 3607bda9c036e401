"""The versions of FIX that a client may log on with."""

from enum import Enum
from typing import Final


class FixVersion(Enum):
    """Each value is the version's BeginString (8)."""

    FIX42 = b"FIX.4.2"
    FIX44 = b"FIX.4.4"
    FIX50SP2 = b"FIXT.1.1"
    """Its tables also serve FIX 5.0 and 5.0 SP1. DefaultApplVerID (1137) tells the three apart."""


VERSIONS: dict[bytes, FixVersion] = {version.value: version for version in FixVersion}
"""The versions, keyed by BeginString."""

APPL_VER_FIX50: Final = b"7"
APPL_VER_FIX50SP2: Final = b"9"
APPL_VERSIONS: Final = {
    APPL_VER_FIX50: "FIX.5.0",
    b"8": "FIX.5.0SP1",
    APPL_VER_FIX50SP2: "FIX.5.0SP2",
}
"""The names of the application versions that FIXT.1.1 may carry here, keyed by ApplVerID."""


def version_name(version: FixVersion, appl_ver_id: bytes = b"") -> str:
    """Returns text such as "FIX.4.4" or "FIXT.1.1 with FIX.5.0SP2"."""
    begin_string = version.value.decode()
    return f"{begin_string} with {APPL_VERSIONS[appl_ver_id]}" if appl_ver_id else begin_string
