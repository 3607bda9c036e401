"""The messages sent to each session, stored with the change that caused them."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Final

import msgspec
import structlog

from bumpex.gateway.session.message_store import SentMessage, read_blocks
from bumpex.server.core.persistent import RecordChange, RecordKey
from bumpex.server.journal.checkpoint import LAST_BLOCK_KEY
from bumpex.server.journal.database import JournalDatabase, open_read_only, verify_crc
from bumpex.server.journal.errors import JournalCorrupt

log = structlog.get_logger()

LoggedMessages = tuple[str, int, list[Any]]
"""From the log: a session, a MsgSeqNum, and the messages that replace all from there up."""
_encode: Final = msgspec.msgpack.Encoder().encode
_decode_block: Final = msgspec.msgpack.Decoder(list[SentMessage]).decode


class JournalMessageStore:
    """One session's sent messages, stored for resending.

    Each slice's messages go into its log entry, and a checkpoint moves them to SQLite's `sent`
    table. Until it has, they are also kept in memory, encoded as they were for the log.
    """

    def __init__(
        self, session: str, database: JournalDatabase, dirty: dict[JournalMessageStore, None]
    ) -> None:
        self.session = session
        self._database = database
        self._dirty = dirty
        self._table_end_seq = 0
        """The table's messages count up to here. Any beyond are about to be replaced."""
        self._batches: list[bytes] = []
        self._batch_end_seqs: list[int] = []
        self._batches_in_checkpoint = 0
        self._unlogged: list[SentMessage] = []
        self._unlogged_from_seq = 1

    @property
    def is_empty(self) -> bool:
        return not self._block_from(1)

    def add(self, message: SentMessage) -> None:
        self._unlogged.append(message)
        self._dirty[self] = None

    def read(self, first_seq: int, last_seq: int) -> Iterator[SentMessage]:
        return read_blocks(self._block_from, first_seq, last_seq)

    def clear(self) -> None:
        self.drop_from(1)

    def drop_from(self, seq: int) -> None:
        self._dirty[self] = None
        self._unlogged = [each for each in self._unlogged if each[0] < seq]
        self._unlogged_from_seq = min(self._unlogged_from_seq, seq)
        self._table_end_seq = min(self._table_end_seq, seq - 1)
        index = bisect_left(self._batch_end_seqs, seq)
        if index < len(self._batches):
            remaining = [each for each in _decode_block(self._batches[index]) if each[0] < seq]
            del self._batches[index:]
            del self._batch_end_seqs[index:]
            if remaining:
                self._batches.append(_encode(remaining))
                self._batch_end_seqs.append(remaining[-1][0])
            self._batches_in_checkpoint = min(self._batches_in_checkpoint, len(self._batches))

    def take_change(self) -> RecordChange:
        """Returns what the next log entry must hold."""
        from_seq, data = self._unlogged_from_seq, _encode(self._unlogged)
        if self._unlogged:
            end_seq = self._unlogged[-1][0]
            self._batches.append(data)
            self._batch_end_seqs.append(end_seq)
            self._unlogged, self._unlogged_from_seq = [], end_seq + 1
        return self.session, (from_seq, msgspec.Raw(data))

    def begin_checkpoint(self) -> None:
        self._batches_in_checkpoint = len(self._batches)

    def end_checkpoint(self) -> None:
        if count := self._batches_in_checkpoint:
            self._table_end_seq, self._batches_in_checkpoint = self._batch_end_seqs[count - 1], 0
            del self._batches[:count]
            del self._batch_end_seqs[:count]

    def restore_table(self, end_seq: int) -> None:
        self._table_end_seq, self._unlogged_from_seq = end_seq, end_seq + 1

    def restore_logged(self, from_seq: int, messages: list[SentMessage]) -> None:
        self.drop_from(from_seq)
        self._unlogged = messages
        self.take_change()
        del self._dirty[self]

    def _block_from(self, seq: int) -> list[SentMessage]:
        """A damaged block is left out, so that a gap fill stands in for it."""
        while seq <= self._table_end_seq and (
            rows := self._database.execute(
                "SELECT last_seq, crc, messages FROM sent WHERE session = ? AND last_seq >= ?"
                " ORDER BY last_seq LIMIT 1",
                (self.session, seq),
            )
        ):
            last_seq, crc, messages = rows[0]
            try:
                block = _decode_block(verify_crc(messages, crc, "a block"))
                if valid := [each for each in block if seq <= each[0] <= self._table_end_seq]:
                    return valid
            except JournalCorrupt:
                log.error("sent_messages_damaged", session=self.session, last_seq=last_seq)
            seq = min(last_seq, self._table_end_seq) + 1
        index = bisect_left(self._batch_end_seqs, seq)
        return _decode_block(self._batches[index]) if index < len(self._batches) else self._unlogged


class JournalMessageStores:
    """The persistent component that holds every session's message store."""

    def __init__(self, database: JournalDatabase, logged: list[LoggedMessages]) -> None:
        self._database = database
        self._logged = logged
        self._stores: dict[str, JournalMessageStore] = {}
        self._dirty: dict[JournalMessageStore, None] = {}
        self._migration: list[RecordChange] = []

    def store_for(self, session: str) -> JournalMessageStore:
        store = self._stores[session] = JournalMessageStore(session, self._database, self._dirty)
        return store

    def new_messages(self) -> Iterable[RecordChange]:
        changes = [store.take_change() for store in self._dirty]
        self._dirty.clear()
        return changes

    def begin_checkpoint(self) -> None:
        for store in self._stores.values():
            store.begin_checkpoint()

    def end_checkpoint(self) -> None:
        for store in self._stores.values():
            store.end_checkpoint()

    def restore(self, records: Mapping[RecordKey, Any]) -> None:
        last_blocks: dict[tuple[str, int], int] = {}
        for session, store in self._stores.items():
            count, end_seq, crc = records.get((session, LAST_BLOCK_KEY), (0, 0, 0))
            store.restore_table(end_seq)
            if end_seq:
                last_blocks[session, end_seq] = crc
            if count:
                self._migrate_version_1(store, records, count)
                self._migration.append(((session, LAST_BLOCK_KEY), (0, end_seq, crc)))
        if last_blocks:
            self._check_blocks(last_blocks)
        for session, from_seq, messages in self._logged:
            if session in self._stores:
                converted = msgspec.convert(messages, list[SentMessage])
                self._stores[session].restore_logged(from_seq, converted)
        self._logged = []

    def changes(self) -> Iterable[RecordChange]:
        """Checkpoints keep this component's records, so the only changes are a migration's."""
        changes, self._migration = self._migration, []
        return changes

    def resume(self) -> None:
        """Does nothing: clients request a resend of what they missed."""

    def _migrate_version_1(
        self, store: JournalMessageStore, records: Mapping[RecordKey, Any], count: int
    ) -> None:
        """That version kept a session's newest `count` messages as records, keyed by position."""
        position = 0
        while position < count:
            key = store.session, position
            self._migration.append((key, None))
            for message in msgspec.convert(records[key], list[SentMessage]):
                store.add(message)
                position += 1

    def _check_blocks(self, crcs: dict[tuple[str, int], int]) -> None:
        query = "SELECT crc FROM sent WHERE session = ? AND last_seq = ?"
        with open_read_only(self._database.path) as database:
            for block, crc in crcs.items():
                if database.execute(query, block).fetchall() != [(crc,)]:
                    raise JournalCorrupt(f"messages that were sent to {block[0]} are missing")
