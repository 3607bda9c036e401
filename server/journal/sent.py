"""The messages sent to each session, stored with the change that caused them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from zlib import crc32

import msgspec
import structlog

from bumpex.gateway.session.store import SentMessage, read_blocks
from bumpex.server.core.part import Change, Key
from bumpex.server.journal.database import Database, checked, reading
from bumpex.server.journal.errors import Damaged

log = structlog.get_logger()

BLOCK_MESSAGES = 64
URGENT_MESSAGES = 256
"""With this many in the log alone, their blocks no longer wait for spare time."""
SUMMARY = -1
_BLOCK = msgspec.msgpack.Decoder(list[SentMessage])


class StoredMessages:
    """One session's Store. The newest messages are records, until they move to a block.

    A record's key is the place of its first message among the newest. The summary says how many
    those are, and where the blocks end. So a block beyond that end counts for nothing, and
    the table can be written at any time after the log. It also has the last block's CRC, since
    a block from before a sequence reset can have the same numbers.
    """

    def __init__(
        self,
        session: str,
        database: Database,
        max_bytes: int,
        changed: dict["StoredMessages", None],
    ) -> None:
        self.session = session
        self.newest: list[SentMessage] = []
        self.blocks_end = self.last_crc = 0
        self._database = database
        self._max_bytes = max_bytes
        self._changed = changed
        self._recorded = 0
        self._places: list[int] = []
        """Of the records that are stored."""
        self._block_bytes: int | None = None
        """None while the table may hold blocks beyond the end."""

    @property
    def is_empty(self) -> bool:
        return not (self.newest or self.blocks_end)

    def add(self, message: SentMessage) -> None:
        self.newest.append(message)
        self._changed[self] = None

    def read(self, first_seq: int, last_seq: int) -> Iterator[SentMessage]:
        return read_blocks(self._block_from, first_seq, last_seq)

    def clear(self) -> None:
        self._start_again([], 0, 0)
        self._block_bytes = None

    def drop_from(self, seq: int) -> None:
        kept = [each for each in self._block_from(seq) if each[0] < seq]
        ((end, crc),) = self._database.run(
            "SELECT max(last_seq), crc FROM sent WHERE session = ? AND last_seq <= ?",
            (self.session, min(seq - 1, self.blocks_end)),
        )
        self._start_again(kept, end or 0, crc or 0)
        self._block_bytes = None

    def record(self, changes: list[Change]) -> None:
        session, newest = self.session, self.newest
        if not self._recorded:
            changes += [((session, place), None) for place in self._places]
            self._places.clear()
        if self._recorded < len(newest):
            changes.append(((session, self._recorded), newest[self._recorded :]))
            self._places.append(self._recorded)
        self._recorded = len(newest)
        changes.append(((session, SUMMARY), (len(newest), self.blocks_end, self.last_crc)))

    def restore(self, records: Mapping[Key, Any]) -> None:
        summary = records.get((self.session, SUMMARY), (0, 0, 0))
        self._recorded, self.blocks_end, self.last_crc = summary
        while (place := len(self.newest)) < self._recorded:
            self.newest += msgspec.convert(records[self.session, place], list[SentMessage])
            self._places.append(place)

    def write_blocks(self) -> None:
        """Call only while the log has every change."""
        database, newest, crc = self._database, self.newest, 0
        database.begin()
        if self._block_bytes is None:
            self._delete("last_seq > ?", self.blocks_end)
            self._block_bytes = self._bytes_where("last_seq <= ?", self.blocks_end)
        for start in range(0, len(newest), 2 * BLOCK_MESSAGES):
            block = newest[start : start + 2 * BLOCK_MESSAGES]
            data = msgspec.msgpack.encode(block)
            crc = crc32(data)
            values = (self.session, block[-1][0], crc, data)
            database.run("INSERT INTO sent VALUES (?, ?, ?, ?)", values)
            self._block_bytes += len(data)
        while self._block_bytes > self._max_bytes:
            # The block that the log names stays, for a restart to find.
            ((oldest,),) = database.run(
                "SELECT min(last_seq) FROM sent WHERE session = ? AND last_seq != ?",
                (self.session, self.blocks_end),
            )
            if oldest == newest[-1][0]:
                break
            self._block_bytes -= self._bytes_where("last_seq = ?", oldest)
            self._delete("last_seq = ?", oldest)
        database.commit()
        self._start_again([], newest[-1][0], crc)

    def _start_again(self, newest: list[SentMessage], blocks_end: int, last_crc: int) -> None:
        self.newest, self._recorded = newest, 0
        self.blocks_end, self.last_crc = blocks_end, last_crc
        self._changed[self] = None

    def _block_from(self, seq: int) -> list[SentMessage]:
        """A damaged block is left out, so that a gap fill stands in for it."""
        while seq <= self.blocks_end and (
            rows := self._database.run(
                "SELECT last_seq, crc, messages FROM sent WHERE session = ? AND last_seq >= ?"
                " ORDER BY last_seq LIMIT 1",
                (self.session, seq),
            )
        ):
            last_seq, crc, messages = rows[0]
            try:
                return _BLOCK.decode(checked(messages, crc, "a block"))
            except Damaged:
                log.error("sent_messages_damaged", session=self.session, last_seq=last_seq)
                seq = last_seq + 1
        return self.newest

    def _bytes_where(self, condition: str, seq: int) -> int:
        query = f"SELECT total(length(messages)) FROM sent WHERE session = ? AND {condition}"
        return int(self._database.run(query, (self.session, seq))[0][0])

    def _delete(self, condition: str, seq: int) -> None:
        self._database.run(
            f"DELETE FROM sent WHERE session = ? AND {condition}", (self.session, seq)
        )


class SentMessages:
    """The Part that holds every session's store."""

    def __init__(self, database: Database, max_bytes: int) -> None:
        self.full: dict[StoredMessages, None] = {}
        """Those with enough for a block."""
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
            if len(store.newest) >= BLOCK_MESSAGES:
                self.full[store] = None
        self._changed.clear()
        return changes

    def step(self) -> bool:
        """Writes one session's block. Is there more to do?"""
        if self.full:
            store, _ = self.full.popitem()
            if store.newest and store not in self._changed:
                store.write_blocks()
        return bool(self.full)

    def keep_up(self) -> None:
        """Call once the changes are stored."""
        for store in [each for each in self.full if len(each.newest) >= URGENT_MESSAGES]:
            del self.full[store]
            store.write_blocks()

    def restore(self, records: Mapping[Key, Any]) -> None:
        for store in self._stores:
            store.restore(records)
        if with_blocks := [store for store in self._stores if store.blocks_end]:
            query = "SELECT crc FROM sent WHERE session = ? AND last_seq = ?"
            with reading(self._database.path) as database:
                for store in with_blocks:
                    found = database.execute(query, (store.session, store.blocks_end)).fetchall()
                    if found != [(store.last_crc,)]:
                        raise Damaged(f"messages that were sent to {store.session} are missing")

    def resume(self) -> None:
        """Clients ask for what they missed."""
