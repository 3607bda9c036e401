"""The interface through which the journal stores and restores a component of the exchange."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

RecordKey = int | str | bytes | tuple[int | str | bytes, ...]
RecordChange = tuple[RecordKey, object]
"""A record's key, and its new value. None deletes it."""


class Persistent(Protocol):
    """A component whose state is a set of records, in the data directory's versioned format.

    A value is anything that msgspec writes as MessagePack, as a rule a `Struct` with
    `array_like=True`. It is encoded at once, and comes back as plain lists, numbers and strings.
    A component tracks its changes only if the settings name a data directory.
    """

    def changes(self) -> Iterable[RecordChange]:
        """Returns the records changed since the last call. It runs before anything is sent."""

    def restore(self, records: Mapping[RecordKey, Any]) -> None:
        """Loads the stored state, and sends nothing. The engine has been restored already."""

    def resume(self) -> None:
        """Resumes work once every component is restored. All connections have been lost."""
