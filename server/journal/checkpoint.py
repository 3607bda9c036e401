"""A checkpoint merges the write-ahead log into SQLite, so that the log stays short.

It needs nothing but the files, so it can run in another process. It is one transaction, and a log
file is deleted only after that has committed. So a crash at any moment loses nothing.

A row costs far more than a record, so each row of `state` holds a map of records. Records with
neighbouring integer keys tend to change together, and share a row. Other keys are assigned to rows
by a hash. Each row of `sent` holds a block of one session's messages.
"""

from collections import defaultdict
from itertools import batched
from typing import Any
from zlib import crc32

from msgspec import Raw, msgpack

from bumpex.server.journal.database import JournalDatabase, read_checkpoint_id, verify_crc
from bumpex.server.journal.errors import JournalCorrupt, JournalWriteError
from bumpex.server.journal.write_ahead_log import drop_log_files, read_log

RawRecords = dict[Any, Raw]
RowKey = int | str

MESSAGES_PART = "messages"
"""In a log entry, each session's new messages: a MsgSeqNum, and what replaces all from there up."""
BLOCKS_PART = "sent"
"""In the state, a record for each session of its last block's final MsgSeqNum and CRC."""
LAST_BLOCK_KEY = -1
KEYS_PER_ROW = 32
HASHED_ROWS = 256
BLOCK_MESSAGES = 128

_DELETED = Raw(msgpack.encode(None))
_encode = msgpack.Encoder().encode
_decode = msgpack.Decoder().decode
_decode_entry = msgpack.Decoder(dict[str, RawRecords]).decode
_decode_row = msgpack.Decoder(RawRecords).decode


def write_checkpoint(database: JournalDatabase, last_id: int, max_sent_bytes: int) -> None:
    """Merges the entries up to `last_id`, which must be the last of a log file."""
    folder = database.path.parent
    try:
        log = read_log(folder, read_checkpoint_id(database.execute), last_id)
        if log.last_id != last_id:
            raise JournalCorrupt(f"entry {log.last_id + 1} of its log cannot be read")
        database.execute("BEGIN")
        _merge(database, log.entries, max_sent_bytes)
        database.commit_checkpoint(last_id)
        drop_log_files(folder, last_id)
    except JournalCorrupt as error:
        raise JournalWriteError(f"the journal is damaged: {error}") from None
    except OSError as error:
        raise JournalWriteError(f"cannot use {error.filename}: {error.strerror}") from None


def _merge(database: JournalDatabase, entries: list[bytes], max_sent_bytes: int) -> None:
    latest: defaultdict[str, RawRecords] = defaultdict(dict)
    sent: defaultdict[str, list[Raw]] = defaultdict(list)
    for entry in entries:
        for part, changes in _decode_entry(entry).items():
            if part == MESSAGES_PART:
                for session, change in changes.items():
                    sent[session].append(change)
            else:
                latest[part].update(changes)
    for session, sent_changes in sent.items():
        last_block = _write_blocks(database, session, sent_changes, max_sent_bytes)
        latest[BLOCKS_PART][session, LAST_BLOCK_KEY] = Raw(_encode((0, *last_block)))
    for part, changes in latest.items():
        rows: defaultdict[RowKey, RawRecords] = defaultdict(dict)
        for key, value in changes.items():
            if type(key) is int:
                rows[key // KEYS_PER_ROW][key] = value
            else:
                rows[f"#{crc32(_encode(key)) % HASHED_ROWS}"][key] = value
        for row, row_changes in rows.items():
            _write_row(database, part, _encode(row), row_changes)


def _write_row(database: JournalDatabase, part: str, key: bytes, changes: RawRecords) -> None:
    found = database.execute("SELECT crc, value FROM state WHERE part = ? AND key = ?", (part, key))
    records: RawRecords = {}
    for crc, data in found:
        records = _decode_row(verify_crc(data, crc, "a record", key))
    for name, value in changes.items():
        if value == _DELETED:
            records.pop(name, None)
        else:
            records[name] = value
    if records:
        data = _encode(records)
        values = (part, key, crc32(data, crc32(key)), data)
        database.execute("REPLACE INTO state VALUES (?, ?, ?, ?)", values)
    elif found:
        database.execute("DELETE FROM state WHERE part = ? AND key = ?", (part, key))


def _write_blocks(
    database: JournalDatabase, session: str, changes: list[Raw], max_bytes: int
) -> tuple[int, int]:
    """Applies one session's changes, and returns its last block's final MsgSeqNum and CRC."""
    messages: list[Any] = []
    from_seqs = []
    for from_seq, added in map(_decode, changes):
        while messages and messages[-1][0] >= from_seq:
            messages.pop()
        messages += added
        from_seqs.append(from_seq)
    replaced = session, min(from_seqs)
    where = "FROM sent WHERE session = ? AND last_seq >= ?"
    for crc, data in database.execute(
        f"SELECT crc, messages {where} ORDER BY last_seq LIMIT 1", replaced
    ):
        if crc32(data) == crc:  # This block may start with messages that stay.
            messages[:0] = [each for each in _decode(data) if each[0] < replaced[1]]
    database.execute(f"DELETE {where}", replaced)
    for block in batched(messages, BLOCK_MESSAGES, strict=False):
        data = _encode(block)
        values = (session, block[-1][0], crc32(data), data)
        database.execute("INSERT INTO sent VALUES (?, ?, ?, ?)", values)
    return _drop_oldest_blocks(database, session, max_bytes)


def _drop_oldest_blocks(database: JournalDatabase, session: str, max_bytes: int) -> tuple[int, int]:
    """The newest block stays, whatever its size. Returns its final MsgSeqNum and CRC."""
    blocks = database.execute(
        "SELECT last_seq, crc, length(messages) FROM sent WHERE session = ? ORDER BY last_seq DESC",
        (session,),
    )
    if not blocks:
        return 0, 0
    total_bytes = blocks[0][2]
    for last_seq, _, size in blocks[1:]:
        if (total_bytes := total_bytes + size) > max_bytes:
            statement = "DELETE FROM sent WHERE session = ? AND last_seq <= ?"
            database.execute(statement, (session, last_seq))
            break
    return blocks[0][0], blocks[0][1]
