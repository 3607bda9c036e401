"""What a part of the exchange does so that its state outlives the process."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

RecordKey = int | str | bytes | tuple[int | str | bytes, ...]
RecordChange = tuple[RecordKey, object]
"""A record's key, and its new value. None deletes it."""


class Persistent(Protocol):
    """Its state is a set of records, which are part of the data directory's versioned format.

    A value is anything that msgspec writes as MessagePack, as a rule a `Struct` with
    `array_like=True`. It is encoded at once, and comes back as plain lists, numbers and strings.
    A part tracks its changes only if the settings name a data directory.
    """

    def changes(self) -> Iterable[RecordChange]:
        """The records that changed since the last call. It runs before anything is sent."""

    def restore(self, records: Mapping[RecordKey, Any]) -> None:
        """Takes up the stored state, and sends nothing. The engine has been restored already."""

    def resume(self) -> None:
        """Carries on, once every part is restored. Every connection was lost meanwhile."""
