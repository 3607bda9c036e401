"""The damage that a data directory survives, and what is refused without changing a file."""

import errno
import json
import os
import shutil
import sqlite3
from contextlib import closing, suppress
from random import Random

import pytest

from bumpex.config.loader import load_settings, read_config
from bumpex.config.text_files import InputFileError
from bumpex.server.journal import checkpoint, checkpointer
from bumpex.server.journal.errors import DataDirError, JournalWriteError
from bumpex.server.journal.manifest import ManifestWatcher
from tests.support.recovering_members import check_reports
from tests.support.restart_harness import RestartHarness
from tests.support.sample_settings import ONE_SYMBOL


def trade(harness, count, seed=0):
    chance = Random(seed)
    harness.reconnect()
    for _ in range(count):
        price = f"{chance.randint(995, 1005) / 100:.2f}"
        chance.choice(harness.members).send_random_request(
            chance, "ABCD", ["40=2"], price, harness.clock.time_ns
        )
        harness.flush_members()
        harness.driver.drain_delay()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def log_of(folder):
    (path,) = folder.glob("journal-*.log")
    return path


def refusal(folder, **settings):
    before = contents(folder)
    with pytest.raises(DataDirError) as raised:
        RestartHarness(folder, **{"symbols": ONE_SYMBOL} | settings)
    assert contents(folder) == before
    return str(raised.value)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(checkpoint, "BLOCK_MESSAGES", 16)


@pytest.fixture
def killed(tmp_path):
    """A killed exchange's directory, and its books before and after the log's last entry.

    SQLite's WAL file is unmerged. The directory `live` beside it is from a clean stop.
    """
    harness = RestartHarness(tmp_path / "live", symbols=ONE_SYMBOL)
    trade(harness, 100)
    harness.journal.checkpointer.finish()
    trade(harness, 20, seed=1)
    before = harness.book_snapshot()
    harness.members[0].send(
        "D",
        {11: "last", 21: 1, 55: "ABCD", 54: 1, 38: 100, 40: 2, 44: "9.50"},
        harness.clock.time_ns,
    )
    harness.flush_members()
    harness.driver.run_until(harness.clock.time_ns + 350_000)
    shutil.copytree(tmp_path / "live", tmp_path / "copy")
    after = harness.book_snapshot()
    harness.stop()
    assert before != after
    return tmp_path / "copy", before, after


def restored_books(folder, **settings):
    harness = RestartHarness(folder, **{"symbols": ONE_SYMBOL} | settings)
    harness.stop()
    return harness.book_snapshot()


def test_a_complete_last_write_is_restored(killed):
    folder, _, after = killed
    assert restored_books(folder) == after


@pytest.mark.parametrize("missing", [1, 100, 400])
def test_a_torn_last_write_is_left_out(killed, missing):
    folder, before, _ = killed
    log_of(folder).write_bytes(log_of(folder).read_bytes()[:-missing])
    assert restored_books(folder) == before
    assert restored_books(folder) == before  # What was written after the tear can be read.


def test_garbage_after_the_last_write_is_ignored(killed):
    folder, _, after = killed
    with log_of(folder).open("ab") as log:
        log.write(Random(1).randbytes(5000))
    assert restored_books(folder) == after


def test_damage_in_the_middle_is_not_taken_for_the_end(killed):
    folder, _, after = killed
    data = bytearray(log_of(folder).read_bytes())
    data[len(data) // 2] ^= 1
    log_of(folder).write_bytes(data)
    assert "entries are missing from its log" in refusal(folder)
    (folder / "lock").unlink()  # The error message offers this way out.
    assert restored_books(folder) != after


def test_a_truncated_checkpoint_is_refused(killed):
    wal = killed[0] / "journal.sqlite-wal"
    wal.write_bytes(wal.read_bytes()[: wal.stat().st_size // 2])
    assert "entries are missing before journal-" in refusal(killed[0])


def test_a_missing_log_is_refused(killed):
    log_of(killed[0]).unlink()
    assert "entries are missing from its log" in refusal(killed[0])


def test_missing_sent_messages_are_refused(small_blocks, killed):
    folder = killed[0].with_name("live")
    with closing(sqlite3.connect(folder / "journal.sqlite")) as database, database:
        assert database.execute("DELETE FROM sent").rowcount
    assert "messages that were sent to BROKER" in refusal(folder)


def test_messages_from_before_a_sequence_reset_cannot_stand_in_for_lost_ones(
    tmp_path, small_blocks
):
    harness = RestartHarness(tmp_path / "live", symbols=ONE_SYMBOL)
    store, sizes = harness.exchange.acceptor.sessions["BROKER1"].store, []
    for text in (b"before", b"after"):
        store.clear()
        for seq in range(1, 301):
            store.add((seq, b"8", b"now", text))
        harness.journal.commit()
        harness.journal.checkpointer.finish()
        sizes.append((tmp_path / "live/journal.sqlite-wal").stat().st_size)
    wal = shutil.copytree(tmp_path / "live", tmp_path / "copy") / "journal.sqlite-wal"
    harness.stop()
    wal.write_bytes(wal.read_bytes()[: sizes[0]])
    assert "entries are missing" in refusal(tmp_path / "copy")


def test_a_kill_while_old_blocks_make_room_is_no_damage(tmp_path, small_blocks):
    harness = RestartHarness(tmp_path, symbols=ONE_SYMBOL, fix={"max_stored_bytes": 2**20})
    for first in (1, 2001):
        for seq in range(first, first + 2000):
            harness.exchange.acceptor.sessions["BROKER1"].store.add(
                (seq, b"8", b"now", b"x" * 1000)
            )
        harness.journal.commit()
    harness.crash()
    store = harness.exchange.acceptor.sessions["BROKER1"].store
    assert [message[0] for message in store.read(3500, 4000)] == list(range(3500, 4001))
    harness.stop()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("journal.sqlite", b"not a database" * 400, "is damaged: file is not a database"),
        ("journal.sqlite", None, "entries are missing"),
        ("manifest.json", b"{", "manifest.json cannot be read"),
        ("manifest.json", None, "manifest.json is missing"),
        ("manifest.json", b'{"format": 3}', "has format version 3"),
    ],
)
def test_a_damaged_file_is_refused(killed, name, content, cause):
    folder = killed[0].with_name("live")
    if content is None:
        (folder / name).unlink()
    else:
        (folder / name).write_bytes(content)
    assert cause in refusal(folder)


def test_a_flipped_bit_is_refused_or_harmless(killed):
    folder, _, after = killed
    folder, chance, refused = folder.with_name("live"), Random(5), 0
    intact = contents(folder)
    for _ in range(40):
        for name, data in intact.items():
            (folder / name).write_bytes(data)
        name = chance.choice(["journal.sqlite", log_of(folder).name])
        data = bytearray(intact[name][: -2000 if name.endswith(".log") else None])
        data[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
        (folder / name).write_bytes(data + intact[name][len(data) :])
        before = contents(folder)
        try:
            assert restored_books(folder) == after
        except DataDirError:
            refused += 1
            assert contents(folder) == before
    assert refused > 10


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"profile": "nasdaq"}, 'profile was "nyse-american", and is now "nasdaq"'),
        ({"sessions": [{"comp_id": "OTHER"}]}, "sessions.BROKER1 is missing"),
        ({"symbols": [{"symbol": "WXYZ", "previous_close": "5"}]}, "symbols.ABCD is missing"),
        (
            {"symbols": [{"symbol": "ABCD", "previous_close": "11"}]},
            'symbols.ABCD.previous_close was "10.00", and is now "11.00"',
        ),
    ],
)
def test_a_conflicting_config_is_refused(killed, settings, cause):
    assert cause in refusal(killed[0], **settings)


def test_a_symbol_may_be_added(killed):
    folder, _, after = killed
    symbols = [*ONE_SYMBOL, {"symbol": "MORE", "previous_close": "20.00"}]
    for _ in range(2):
        harness = RestartHarness(folder, symbols=symbols, delay_us=100)
        harness.stop()
        assert harness.book_snapshot() == after | {"MORE": ({}, [], [[], []])}
        assert sorted(harness.exchange.engine.markets["MORE"].bands.values()) == [
            18_000_000,
            22_000_000,
        ]
    assert "MORE" in json.loads((folder / "manifest.json").read_text())["exchange"]["symbols"]


def test_a_directory_in_use_is_refused(tmp_path):
    harness = RestartHarness(tmp_path, symbols=ONE_SYMBOL)
    assert "in use by another exchange" in refusal(tmp_path)
    harness.stop()


def test_deleting_the_lock_file_lets_no_second_exchange_in(tmp_path):
    harness = RestartHarness(tmp_path, symbols=ONE_SYMBOL)
    (tmp_path / "lock").unlink()
    assert "in use by another exchange" in refusal(tmp_path)
    harness.stop()


@pytest.mark.parametrize("name", ["manifest.json", "lock"])
def test_another_programs_directory_is_refused(tmp_path, name):
    (tmp_path / name).write_text('{"name": "a web page"}')
    assert "another program's" in refusal(tmp_path)


def test_a_trading_session_cannot_become_a_drop_copy(tmp_path):
    first = {"comp_id": "BROKER1"}
    RestartHarness(tmp_path, symbols=ONE_SYMBOL, sessions=[first, {"comp_id": "BROKER2"}]).stop()
    copy = {"comp_id": "BROKER2", "drop_copy": {"sessions": ["BROKER1"]}}
    assert "sessions.BROKER2.drop_copy was false" in refusal(tmp_path, sessions=[first, copy])


def test_nothing_unstored_is_sent_when_somebody_connects_after_a_failed_write(
    tmp_path, monkeypatch
):
    def disk_full(descriptor, data):
        raise OSError(errno.ENOSPC, "No space left on device")

    harness = RestartHarness(tmp_path, symbols=ONE_SYMBOL, delay_us=0)
    harness.catch_up()
    member, published = harness.members[0], []
    harness.exchange.market_data.faults.send = lambda *packet: published.append(packet)
    member.send(
        "D", {11: "a", 21: 1, 55: "ABCD", 54: 1, 38: 100, 40: 2, 44: "9.50"}, harness.clock.time_ns
    )
    harness.flush_members()
    with monkeypatch.context() as patch, pytest.raises(JournalWriteError, match="disk is full"):
        patch.setattr(os, "write", disk_full)
        harness.catch_up()
    with pytest.raises(JournalWriteError):
        harness.exchange.connect(99, "a health check")
    harness.stop()
    assert (member.reports, published) == ([], [])


def test_a_closed_journal_writes_nothing_more_to_its_directory(tmp_path):
    harness = RestartHarness(tmp_path, symbols=ONE_SYMBOL)
    trade(harness, 10)
    harness.journal.close()
    successor = RestartHarness(tmp_path, symbols=ONE_SYMBOL)
    before = contents(tmp_path)
    for write in (lambda: harness.journal.commit(always=True), harness.journal.checkpointer.finish):
        with suppress(Exception):
            write()
        assert contents(tmp_path) == before
    with pytest.raises(JournalWriteError, match="has been closed"):
        harness.exchange.connect(99, "a client")
    harness.exchange.close()
    successor.stop()


def test_a_standby_notices_a_directory_that_goes_or_outgrows_its_config(tmp_path):
    folder = tmp_path / "data"
    harness = RestartHarness(folder, symbols=ONE_SYMBOL)
    harness.stop()
    watcher = ManifestWatcher(folder, harness.settings)
    assert watcher.check()
    folder.rename(tmp_path / "moved")
    assert not watcher.check()
    RestartHarness(
        folder, symbols=[*ONE_SYMBOL, {"symbol": "MORE", "previous_close": "20.00"}]
    ).stop()
    with pytest.raises(DataDirError, match="MORE is missing"):
        watcher.check()


def test_the_log_stays_short_however_long_the_day(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpointer, "CHECKPOINT_BYTES", 20_000)
    harness = RestartHarness(tmp_path, symbols=ONE_SYMBOL)
    trade(harness, 400)
    harness.crash()
    harness.catch_up()
    harness.stop()
    check_reports(harness.members)
    first_id = int(log_of(tmp_path).stem.partition("-")[2])
    last_id = int.from_bytes((tmp_path / "lock").read_bytes()[:8], "little")
    assert last_id - first_id < 100 < 400 < last_id


def test_the_oldest_sent_messages_make_room(tmp_path, small_blocks):
    harness = RestartHarness(tmp_path, symbols=ONE_SYMBOL, fix={"max_stored_bytes": 2**20})
    for seq in range(1, 3001):
        harness.exchange.acceptor.sessions["BROKER1"].store.add((seq, b"8", b"now", b"x" * 1000))
    harness.journal.commit()
    harness.journal.checkpointer.finish()
    harness.crash()
    store = harness.exchange.acceptor.sessions["BROKER1"].store
    stored_seqs = [message[0] for message in store.read(1, 3000)]
    assert stored_seqs == list(range(stored_seqs[0], 3001))
    assert 0.95 * 2**20 < 1000 * len(stored_seqs) <= 2**20  # The limit is filled to within a block.
    store.drop_from(2500)
    harness.journal.commit()
    harness.crash()
    store = harness.exchange.acceptor.sessions["BROKER1"].store
    assert [message[0] for message in store.read(1, 3000)] == list(range(stored_seqs[0], 2500))
    store.clear()
    for seq in range(1, 301):
        store.add((seq, b"8", b"later", b"y"))
    harness.journal.commit()
    harness.crash()  # The new messages are in the log, and the table still has the old ones.
    store = harness.exchange.acceptor.sessions["BROKER1"].store
    assert list(store.read(1, 3000)) == [(seq, b"8", b"later", b"y") for seq in range(1, 301)]
    harness.stop()


def test_data_dir_is_relative_to_the_config_file(tmp_path):
    (tmp_path / "a.toml").write_text('data_dir = "data"')
    assert load_settings(read_config(tmp_path / "a.toml")).data_dir == tmp_path / "data"
    (tmp_path / "a.toml").write_text('data_dir = ""')
    with pytest.raises(InputFileError, match="data_dir: should be the name"):
        read_config(tmp_path / "a.toml")
