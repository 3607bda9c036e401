"""Reassembles fragmented IPv4 datagrams (RFC 791)."""

from collections.abc import Hashable
from dataclasses import dataclass, field

MAX_INCOMPLETE = 64
MAX_FRAGMENTS = 64
MAX_DATAGRAM_BYTES = 65_535


@dataclass
class _Fragments:
    by_offset: dict[int, bytes] = field(default_factory=dict)
    size: int | None = None
    """Known once the last fragment has come."""

    def join(self) -> bytes | None:
        data = b""
        while fragment := self.by_offset.get(len(data)):
            data += fragment
        return data if len(data) == self.size else None


class FragmentReassembler:
    def __init__(self) -> None:
        self._incomplete: dict[Hashable, _Fragments] = {}
        self._abandoned = 0

    @property
    def lost(self) -> int:
        """The number of datagrams that have not been completed."""
        return self._abandoned + len(self._incomplete)

    def add(self, key: Hashable, offset: int, data: bytes, *, is_last: bool) -> bytes | None:
        """Takes a fragment of the datagram `key`, and returns that datagram if it is now whole."""
        fragments = self._incomplete.setdefault(key, _Fragments())
        if len(fragments.by_offset) < MAX_FRAGMENTS and offset + len(data) <= MAX_DATAGRAM_BYTES:
            fragments.by_offset[offset] = data
        if is_last:
            fragments.size = offset + len(data)
        if fragments.size is not None and (whole := fragments.join()):
            del self._incomplete[key]
            return whole
        if len(self._incomplete) > MAX_INCOMPLETE:
            del self._incomplete[next(iter(self._incomplete))]
            self._abandoned += 1
        return None
