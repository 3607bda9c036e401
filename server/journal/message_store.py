"""The messages sent to each session, stored with the change that caused them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from zlib import crc32

import msgspec
import structlog

from bumpex.gateway.session.message_store import SentMessage, read_blocks
from bumpex.server.core.persistent import RecordChange, RecordKey
from bumpex.server.journal.database import JournalDatabase, open_read_only, verify_crc
from bumpex.server.journal.errors import JournalCorrupt

log = structlog.get_logger()

BLOCK_MESSAGES = 64
MAX_BACKLOG_MESSAGES = 256
"""With this many messages outside blocks, a session writes them without waiting for idle time."""
SUMMARY_KEY = -1
_BLOCK_DECODER = msgspec.msgpack.Decoder(list[SentMessage])


class JournalMessageStore:
    """One session's sent messages, stored for resending.

    The newest messages are journal records, each keyed by the index in `newest` of its first
    message. Later they move, in blocks, to SQLite's `sent` table.

    A summary record holds the length of `newest` and the last block's final sequence number. Any
    block beyond that is ignored, so the table can be written at any time after the log. The summary
    also has the last block's CRC, since a block from before a sequence reset can have the same
    numbers.
    """

    def __init__(
        self,
        session: str,
        database: JournalDatabase,
        max_bytes: int,
        dirty: dict[JournalMessageStore, None],
    ) -> None:
        self.session = session
        self.newest: list[SentMessage] = []
        self.last_block_seq = self.last_crc = 0
        self._database = database
        self._max_bytes = max_bytes
        self._dirty = dirty
        self._journaled_count = 0
        self._record_offsets: list[int] = []
        """The index in `newest` at which each stored record starts."""
        self._block_bytes: int | None = None
        """The blocks' total size, or None while the table may hold any beyond `last_block_seq`."""

    @property
    def is_empty(self) -> bool:
        return not (self.newest or self.last_block_seq)

    def add(self, message: SentMessage) -> None:
        self.newest.append(message)
        self._dirty[self] = None

    def read(self, first_seq: int, last_seq: int) -> Iterator[SentMessage]:
        return read_blocks(self._block_from, first_seq, last_seq)

    def clear(self) -> None:
        self._reset([], 0, 0)
        self._block_bytes = None

    def drop_from(self, seq: int) -> None:
        remaining = [each for each in self._block_from(seq) if each[0] < seq]
        ((end, crc),) = self._database.execute(
            "SELECT max(last_seq), crc FROM sent WHERE session = ? AND last_seq <= ?",
            (self.session, min(seq - 1, self.last_block_seq)),
        )
        self._reset(remaining, end or 0, crc or 0)
        self._block_bytes = None

    def collect_changes(self, changes: list[RecordChange]) -> None:
        session, newest = self.session, self.newest
        if not self._journaled_count:
            changes += [((session, offset), None) for offset in self._record_offsets]
            self._record_offsets.clear()
        if self._journaled_count < len(newest):
            changes.append(((session, self._journaled_count), newest[self._journaled_count :]))
            self._record_offsets.append(self._journaled_count)
        self._journaled_count = len(newest)
        changes.append(((session, SUMMARY_KEY), (len(newest), self.last_block_seq, self.last_crc)))

    def restore(self, records: Mapping[RecordKey, Any]) -> None:
        summary = records.get((self.session, SUMMARY_KEY), (0, 0, 0))
        self._journaled_count, self.last_block_seq, self.last_crc = summary
        while (offset := len(self.newest)) < self._journaled_count:
            self.newest += msgspec.convert(records[self.session, offset], list[SentMessage])
            self._record_offsets.append(offset)

    def write_blocks(self) -> None:
        """Moves `newest` to the `sent` table. Call only while the log has every change."""
        database, newest, crc = self._database, self.newest, 0
        database.begin()
        if self._block_bytes is None:
            self._delete("last_seq > ?", self.last_block_seq)
            self._block_bytes = self._bytes_where("last_seq <= ?", self.last_block_seq)
        for start in range(0, len(newest), 2 * BLOCK_MESSAGES):
            block = newest[start : start + 2 * BLOCK_MESSAGES]
            data = msgspec.msgpack.encode(block)
            crc = crc32(data)
            values = (self.session, block[-1][0], crc, data)
            database.execute("INSERT INTO sent VALUES (?, ?, ?, ?)", values)
            self._block_bytes += len(data)
        while self._block_bytes > self._max_bytes:
            # The block that the stored summary names must stay, because a restart checks for it.
            ((oldest,),) = database.execute(
                "SELECT min(last_seq) FROM sent WHERE session = ? AND last_seq != ?",
                (self.session, self.last_block_seq),
            )
            if oldest == newest[-1][0]:
                break
            self._block_bytes -= self._bytes_where("last_seq = ?", oldest)
            self._delete("last_seq = ?", oldest)
        database.commit()
        self._reset([], newest[-1][0], crc)

    def _reset(self, newest: list[SentMessage], last_block_seq: int, last_crc: int) -> None:
        self.newest, self._journaled_count = newest, 0
        self.last_block_seq, self.last_crc = last_block_seq, last_crc
        self._dirty[self] = None

    def _block_from(self, seq: int) -> list[SentMessage]:
        """A damaged block is left out, so that a gap fill stands in for it."""
        while seq <= self.last_block_seq and (
            rows := self._database.execute(
                "SELECT last_seq, crc, messages FROM sent WHERE session = ? AND last_seq >= ?"
                " ORDER BY last_seq LIMIT 1",
                (self.session, seq),
            )
        ):
            last_seq, crc, messages = rows[0]
            try:
                return _BLOCK_DECODER.decode(verify_crc(messages, crc, "a block"))
            except JournalCorrupt:
                log.error("sent_messages_damaged", session=self.session, last_seq=last_seq)
                seq = last_seq + 1
        return self.newest

    def _bytes_where(self, condition: str, seq: int) -> int:
        query = f"SELECT total(length(messages)) FROM sent WHERE session = ? AND {condition}"
        return int(self._database.execute(query, (self.session, seq))[0][0])

    def _delete(self, condition: str, seq: int) -> None:
        self._database.execute(
            f"DELETE FROM sent WHERE session = ? AND {condition}", (self.session, seq)
        )


class JournalMessageStores:
    """The persistent component that holds every session's message store."""

    def __init__(self, database: JournalDatabase, max_bytes: int) -> None:
        self.full_stores: dict[JournalMessageStore, None] = {}
        """The stores that have enough new messages for a block."""
        self._database = database
        self._max_bytes = max_bytes
        self._stores: list[JournalMessageStore] = []
        self._dirty: dict[JournalMessageStore, None] = {}

    def store_for(self, session: str) -> JournalMessageStore:
        self._stores.append(
            JournalMessageStore(session, self._database, self._max_bytes, self._dirty)
        )
        return self._stores[-1]

    def changes(self) -> Iterable[RecordChange]:
        changes: list[RecordChange] = []
        for store in self._dirty:
            store.collect_changes(changes)
            if len(store.newest) >= BLOCK_MESSAGES:
                self.full_stores[store] = None
        self._dirty.clear()
        return changes

    def step(self) -> bool:
        """Writes one session's blocks, and returns whether other sessions are waiting."""
        if self.full_stores:
            store, _ = self.full_stores.popitem()
            if store.newest and store not in self._dirty:
                store.write_blocks()
        return bool(self.full_stores)

    def limit_backlog(self) -> None:
        """Writes the blocks that cannot wait for idle time. Call once the changes are stored."""
        for store in [
            each for each in self.full_stores if len(each.newest) >= MAX_BACKLOG_MESSAGES
        ]:
            del self.full_stores[store]
            store.write_blocks()

    def restore(self, records: Mapping[RecordKey, Any]) -> None:
        for store in self._stores:
            store.restore(records)
        if with_blocks := [store for store in self._stores if store.last_block_seq]:
            query = "SELECT crc FROM sent WHERE session = ? AND last_seq = ?"
            with open_read_only(self._database.path) as database:
                for store in with_blocks:
                    found = database.execute(
                        query, (store.session, store.last_block_seq)
                    ).fetchall()
                    if found != [(store.last_crc,)]:
                        raise JournalCorrupt(
                            f"messages that were sent to {store.session} are missing"
                        )

    def resume(self) -> None:
        """Does nothing: clients request a resend of what they missed."""
