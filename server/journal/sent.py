"""The messages sent to each session, stored with the change that caused them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from zlib import crc32

import msgspec
import structlog

from bumpex.gateway.session.store import SentMessage, read_blocks
from bumpex.server.exchange.part import Change, Key
from bumpex.server.journal.database import Damaged, Database, checked

log = structlog.get_logger()

BLOCK_MESSAGES = 64
SUMMARY = -1
NO_END = (1 << 63) - 1
_BLOCK = msgspec.msgpack.Decoder(list[SentMessage])


class StoredMessages:
    """One session's Store. The newest messages are records, until they fill a block of their own.

    A record's key is the place of its first message in the block, so none ever needs deleting.
    """

    def __init__(
        self,
        session: str,
        database: Database,
        max_bytes: int,
        changed: dict["StoredMessages", None],
    ) -> None:
        self._session = session
        self._database = database
        self._max_bytes = max_bytes
        self._changed = changed
        self._newest: list[SentMessage] = []
        self._recorded = 0
        self._block_bytes = 0

    @property
    def is_empty(self) -> bool:
        return not (self._newest or self._block_bytes)

    def add(self, message: SentMessage) -> None:
        self._newest.append(message)
        self._changed[self] = None

    def read(self, first_seq: int, last_seq: int) -> Iterator[SentMessage]:
        return read_blocks(self._block_from, first_seq, last_seq)

    def clear(self) -> None:
        self._newest, self._recorded = [], 0
        self._changed[self] = None
        if self._block_bytes:
            self._delete(0, NO_END)

    def drop_from(self, seq: int) -> None:
        self._newest, self._recorded = [each for each in self._block_from(seq) if each[0] < seq], 0
        self._changed[self] = None
        self._delete(seq, NO_END)

    def record(self, changes: list[Change]) -> None:
        while len(self._newest) >= BLOCK_MESSAGES:
            self._write_block()
        session, newest = self._session, self._newest
        if self._recorded < len(newest):
            changes.append(((session, self._recorded), newest[self._recorded :]))
        self._recorded = len(newest)
        changes.append(((session, SUMMARY), (len(newest), self._block_bytes)))

    def restore(self, records: Mapping[Key, Any]) -> None:
        self._recorded, self._block_bytes = records.get((self._session, SUMMARY), (0, 0))
        while len(self._newest) < self._recorded:
            more = records[self._session, len(self._newest)]
            self._newest += msgspec.convert(more, list[SentMessage])

    def _block_from(self, seq: int) -> list[SentMessage]:
        """A damaged block is left out, so that a gap fill stands in for it."""
        while rows := self._database.run(
            "SELECT last_seq, crc, messages FROM sent WHERE session = ? AND last_seq >= ?"
            " ORDER BY last_seq LIMIT 1",
            (self._session, seq),
        ):
            last_seq, crc, messages = rows[0]
            try:
                return _BLOCK.decode(checked(messages, crc, "a block"))
            except Damaged:
                log.error("sent_messages_damaged", session=self._session, last_seq=last_seq)
                seq = last_seq + 1
        return self._newest

    def _write_block(self) -> None:
        size = 2 * BLOCK_MESSAGES
        block, self._newest = self._newest[:size], self._newest[size:]
        self._recorded = 0
        data, database = msgspec.msgpack.encode(block), self._database
        database.begin()
        database.run(
            "INSERT INTO sent VALUES (?, ?, ?, ?)", (self._session, block[-1][0], crc32(data), data)
        )
        self._block_bytes += len(data)
        while self._block_bytes > self._max_bytes:
            oldest = database.run(
                "SELECT min(last_seq) FROM sent WHERE session = ?", (self._session,)
            )
            self._delete(0, oldest[0][0])

    def _delete(self, first_seq: int, last_seq: int) -> None:
        """The blocks that end in that range."""
        which = "FROM sent WHERE session = ? AND last_seq BETWEEN ? AND ?"
        database, values = self._database, (self._session, first_seq, last_seq)
        database.begin()
        self._block_bytes -= int(
            database.run(f"SELECT total(length(messages)) {which}", values)[0][0]
        )
        database.run(f"DELETE {which}", values)


class SentMessages:
    """The Part that holds every session's store."""

    def __init__(self, database: Database, max_bytes: int) -> None:
        self._database = database
        self._max_bytes = max_bytes
        self._stores: list[StoredMessages] = []
        self._changed: dict[StoredMessages, None] = {}

    def store_for(self, session: str) -> StoredMessages:
        self._stores.append(StoredMessages(session, self._database, self._max_bytes, self._changed))
        return self._stores[-1]

    def changes(self) -> Iterable[Change]:
        changes: list[Change] = []
        for store in self._changed:
            store.record(changes)
        self._changed.clear()
        return changes

    def restore(self, records: Mapping[Key, Any]) -> None:
        for store in self._stores:
            store.restore(records)

    def resume(self) -> None:
        """Clients ask for what they missed."""
