"""The journal alone, against a plain model, with a kill before any statement to its database."""

import shutil
from random import Random

import pytest

from bumpex.server.core.idle_tasks import IdleTasks
from bumpex.server.journal import checkpoint
from bumpex.server.journal.journal import Journal
from bumpex.server.journal.records import ClockRecord
from bumpex.server.settings import load_checked_settings

KEYS = [*range(-40, 40, 7), "name", b"name", ("name", 1)]


class Notes:
    """A Part that stores whatever it is given."""

    def __init__(self):
        self.records, self.changed = {}, {}

    def changes(self):
        changed, self.changed = self.changed, {}
        return changed.items()

    def restore(self, records):
        self.records = dict(records)

    def resume(self):
        pass


class Process:
    def __init__(self, settings):
        self.journal = Journal(settings)
        self.attach()

    def attach(self):
        self.notes, self.spare_time = Notes(), IdleTasks()
        self.store = self.journal.message_stores.store_for("BROKER1")
        self.journal.attach(
            {"notes": self.notes}, lambda: ClockRecord(0, 1.0, False), self.spare_time
        )

    def holds(self):
        return self.notes.records, list(self.store.read(1, 10**9))


def change(chance, process, records, sent, serial):
    """One slice of work. Returns what should be held after it."""
    for key in chance.sample(KEYS, 3):
        process.notes.changed[key] = chance.choice([serial, serial, None])
    records = {k: v for k, v in (records | process.notes.changed).items() if v is not None}
    if (luck := chance.random()) < 0.1:
        process.store.clear()
        sent = []
    elif luck < 0.3 and sent:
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
def test_a_kill_leaves_all_that_was_stored_and_no_part_of_anything_else(
    seed, tmp_path, monkeypatch
):
    for name, value in (
        ("CHECKPOINT_FROM_RECORDS", 20),
        ("MAX_BACKLOG_RECORDS", 40),
        ("COMMIT_ROWS", 2),
    ):
        monkeypatch.setattr(checkpoint, name, value)
    chance, settings = Random(seed), load_checked_settings({"data_dir": tmp_path / "0"}, {})
    process, held, kills, restarts = Process(settings), ({}, []), [], 0

    def kill_perhaps(statement):
        if chance.random() < 0.1:
            kills.append(shutil.copytree(settings.data_dir, tmp_path / f"{serial}-{len(kills)}"))

    for serial in range(80):
        process.journal._database._connection.set_trace_callback(kill_perhaps)
        before = held
        if (luck := chance.random()) < 0.04:
            process.journal.erase()
            process.attach()
            held = {}, []
        elif luck < 0.4:
            for _ in range(chance.randrange(12)):
                process.spare_time.run_one(10**9)
        else:
            held = change(chance, process, *held, serial)
            process.journal.commit()
        process.journal._database._connection.set_trace_callback(None)
        kill_perhaps("")
        while kills:  # The run goes on from each, so that kills also come in a row.
            process.journal.close()
            settings = settings.model_copy(update={"data_dir": kills.pop()})
            process, restarts = Process(settings), restarts + 1
            assert process.holds() in (before, held)
            if not kills:
                held = process.holds()
        assert process.holds()[1] == held[1]
    process.journal.close()
    assert restarts > 15
