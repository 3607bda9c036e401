"""The journal alone, against a plain model, with a kill before any statement to its database."""

import shutil
import sqlite3
from random import Random

import pytest

from bumpex.server.journal import checkpoint, checkpointer
from bumpex.server.settings import load_checked_settings
from tests.server.journal.journal_model import JournalProcess, random_slice


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kill_at", ["", "INTO folded"], ids=["anywhere", "end of a checkpoint"])
def test_a_kill_leaves_all_that_was_stored_and_no_part_of_anything_else(
    seed, kill_at, tmp_path, monkeypatch
):
    """Kills anywhere seldom let a checkpoint reach its end, so that moment has runs of its own."""
    monkeypatch.setattr(checkpointer, "CHECKPOINT_BYTES", 4000)
    monkeypatch.setattr(checkpoint, "BLOCK_MESSAGES", 50)
    chance, settings = Random(seed), load_checked_settings({"data_dir": tmp_path / "0"}, {})
    kills, may_kill, connect = [], False, sqlite3.connect

    def maybe_kill(statement):
        """A copy of the directory is what a kill at this moment would leave."""
        if may_kill and kill_at in statement and chance.random() < (0.5 if kill_at else 0.05):
            kills.append(shutil.copytree(settings.data_dir, tmp_path / f"{serial}-{len(kills)}"))

    def traced_connect(*args, **options):
        connection = connect(*args, **options)
        connection.set_trace_callback(maybe_kill)
        return connection

    monkeypatch.setattr(sqlite3, "connect", traced_connect)
    process, expected, restarts, kills_in_statements = JournalProcess(settings), ({}, []), 0, 0
    for serial in range(80):
        before, may_kill = expected, True
        if chance.random() < 0.04:
            process.journal.erase()
            process.attach()
            expected = {}, []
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
