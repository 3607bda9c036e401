"""The ring of sent messages in a temporary file."""

import os
import tempfile
import tracemalloc
from contextlib import contextmanager

from hypothesis import given, settings
from hypothesis import strategies as st

from bumpex.gateway.session.message_store import BLOCK_BYTES, TempFileMessageStore


def sent(seq, size=1000):
    return seq, b"8", b"20170724-14:30:00.000", (b"%d|" % seq).ljust(size, b"x")


@contextmanager
def store_of(max_bytes):
    store = TempFileMessageStore(max_bytes)
    try:
        yield store
    finally:
        store.clear()


@settings(max_examples=50)
@given(
    st.lists(st.integers(1, 3 * BLOCK_BYTES // 4), max_size=60),
    st.integers(1, 130),
    st.integers(1, 130),
)
def test_any_range_of_a_wrapped_ring_is_its_newest_messages(sizes, first, last):
    messages = [sent(2 * index + 1, size) for index, size in enumerate(sizes)]
    with store_of(8 * BLOCK_BYTES) as store:
        for message in messages:
            store.add(message)
        stored = list(store.read(1, 999))
        assert stored == messages[len(messages) - len(stored) :]
        assert sum(len(each[3]) for each in stored) >= min(sum(sizes), 4 * BLOCK_BYTES)
        assert list(store.read(first, last)) == [
            each for each in stored if first <= each[0] <= last
        ]


def test_a_reader_is_not_disturbed_by_later_writes():
    with store_of(1 << 30) as store:
        for seq in range(1, 101):
            store.add(sent(seq))
        read = []
        for message in store.read(1, 300):
            read.append(message)
            store.add(sent(message[0] + 100))
        assert read == [sent(seq) for seq in range(1, 301)]


def test_the_file_opens_late_keeps_to_its_limit_and_is_freed(monkeypatch):
    files, open_file = [], tempfile.TemporaryFile

    def spy(**options):
        files.append(open_file(**options))
        return files[-1]

    monkeypatch.setattr(tempfile, "TemporaryFile", spy)
    with store_of(5 * BLOCK_BYTES) as store:
        store.add(sent(1))
        assert files == []
        for seq in range(2, 300):
            store.add(sent(seq, BLOCK_BYTES // 10))
        (file,) = files
        assert os.fstat(file.fileno()).st_size <= 5 * BLOCK_BYTES
    assert (file.closed, store.is_empty) == (True, True)


def test_memory_does_not_grow_with_the_messages_stored():
    with store_of(1 << 30) as store:
        tracemalloc.start()
        for seq in range(1, 50_001):
            store.add(sent(seq, 200))
        _, peak_bytes = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert peak_bytes < 1_000_000


def test_a_failed_write_is_logged_and_costs_only_its_block(logs, monkeypatch, tmp_path):
    with store_of(1 << 30) as store:
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
        store.add(sent(1, BLOCK_BYTES))
        monkeypatch.undo()
        store.add(sent(2, BLOCK_BYTES))
        assert list(store.read(1, 2)) == [sent(2, BLOCK_BYTES)]
    assert [(each["event"], each["log_level"]) for each in logs] == [("fix_store_failed", "error")]


@settings(max_examples=50)
@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 15)), max_size=6))
def test_dropping_the_newest_leaves_what_a_list_would(rounds):
    expected, seq = [], 1
    with store_of(100 * BLOCK_BYTES) as store:
        for added, dropped in rounds:
            for _ in range(added):
                expected.append(sent(seq, BLOCK_BYTES // 3 + len(expected) + dropped))
                store.add(expected[-1])
                seq += 1
            seq = max(1, seq - dropped)
            store.drop_from(seq)
            del expected[seq - 1 :]
            assert (list(store.read(1, 999)), store.is_empty) == (expected, not expected)
