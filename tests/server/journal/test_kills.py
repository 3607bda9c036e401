"""The journal alone, against a plain model, with a kill before any statement to its database."""

import shutil
import sqlite3
from random import Random

import pytest

from bumpex.server.core.idle_tasks import IdleTasks
from bumpex.server.journal import checkpoint
from bumpex.server.journal.journal import Journal
from bumpex.server.journal.records import ClockRecord
from bumpex.server.settings import load_checked_settings

KEYS = [*range(-40, 40, 7), "name", b"name", ("name", 1)]


class FakeComponent:
    """A persistent component that stores whatever it is given."""

    def __init__(self):
        self.records, self.changed = {}, {}

    def changes(self):
        changed, self.changed = self.changed, {}
        return changed.items()

    def restore(self, records):
        self.records = dict(records)

    def resume(self):
        pass


class JournalProcess:
    def __init__(self, settings):
        self.journal = Journal(settings)
        self.attach()

    def attach(self):
        self.component, self.idle_tasks = FakeComponent(), IdleTasks()
        self.store = self.journal.message_stores.store_for("BROKER1")
        self.journal.attach(
            {"component": self.component}, lambda: ClockRecord(0, 1.0, False), self.idle_tasks
        )

    def contents(self):
        return self.component.records, list(self.store.read(1, 10**9))


def random_slice(chance, process, records, sent, serial):
    """Does one slice of random work, and returns what should be stored after it."""
    for key in chance.sample(KEYS, 3):
        process.component.changed[key] = chance.choice([serial, serial, None])
    records = {k: v for k, v in (records | process.component.changed).items() if v is not None}
    if (roll := chance.random()) < 0.1:
        process.store.clear()
        sent = []
    elif roll < 0.3 and sent:
        seq = chance.choice(sent)[0]
        process.store.drop_from(seq)
        sent = [each for each in sent if each[0] < seq]
    first = sent[-1][0] + chance.choice([1, 3]) if sent else 1
    count = chance.choice([0, 1, 40, 70, 260])
    more = [(seq, b"8", b"now", b"%d" % serial) for seq in range(first, first + count)]
    for message in more:
        process.store.add(message)
    return records, sent + more


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kill_at", ["", "INTO folded"], ids=["anywhere", "end of a checkpoint"])
def test_a_kill_leaves_all_that_was_stored_and_no_part_of_anything_else(
    seed, kill_at, tmp_path, monkeypatch
):
    """Kills anywhere seldom let a checkpoint reach its end, so that moment has runs of its own."""
    for name, value in (
        ("CHECKPOINT_FROM_RECORDS", 20),
        ("MAX_BACKLOG_RECORDS", 40),
        ("COMMIT_ROWS", 2),
    ):
        monkeypatch.setattr(checkpoint, name, value)
    chance, settings = Random(seed), load_checked_settings({"data_dir": tmp_path / "0"}, {})
    kills, may_kill, connect = [], False, sqlite3.connect

    def maybe_kill(statement):
        """A copy of the directory is what a kill at this moment would leave."""
        if may_kill and kill_at in statement and chance.random() < (0.5 if kill_at else 0.1):
            kills.append(shutil.copytree(settings.data_dir, tmp_path / f"{serial}-{len(kills)}"))

    def traced_connect(*args, **options):
        connection = connect(*args, **options)
        connection.set_trace_callback(maybe_kill)
        return connection

    monkeypatch.setattr(sqlite3, "connect", traced_connect)
    process, expected, restarts, kills_in_statements = JournalProcess(settings), ({}, []), 0, 0
    for serial in range(80):
        before, may_kill = expected, True
        if (roll := chance.random()) < 0.04:
            process.journal.erase()
            process.attach()
            expected = {}, []
        elif roll < 0.4:
            for _ in range(chance.randrange(12)):
                process.idle_tasks.run_one(10**9)
        else:
            expected = random_slice(chance, process, *expected, serial)
            process.journal.commit()
        kills_in_statements += len(kills)
        maybe_kill("")
        may_kill = False
        while kills:  # The run goes on from each copy, so that kills also come in a row.
            process.journal.close()
            settings = settings.model_copy(update={"data_dir": kills.pop()})
            process, restarts = JournalProcess(settings), restarts + 1
            assert process.contents() in (before, expected)
            if not kills:
                expected = process.contents()
        assert process.contents()[1] == expected[1]
    process.journal.close()
    assert restarts > (0 if kill_at else 15)
    assert kills_in_statements
