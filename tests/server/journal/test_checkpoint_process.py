"""A live journal's helper process: its checkpoints, its failures, and its end."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from random import Random

import pytest
from structlog.testing import capture_logs

from bumpex.server.journal import checkpointer, lock
from bumpex.server.journal.errors import DataDirInUse, JournalWriteError
from bumpex.server.settings import load_checked_settings
from tests.server.journal.journal_model import JournalProcess, random_slice
from tests.support.live_server import wait_for


class LiveJournal(JournalProcess):
    def __init__(self, folder):
        self.settings = load_checked_settings({"data_dir": folder}, {})
        super().__init__(self.settings, is_live=True)
        self.checkpointer, self.chance = self.journal.checkpointer, Random(1)
        self.expected, self.serial = ({}, []), 0

    def work(self):
        self.serial += 1
        self.expected = random_slice(self.chance, self, *self.expected, self.serial)
        self.journal.commit()
        assert self.contents()[1] == self.expected[1]

    def work_until(self, done):
        for _ in range(500):
            self.work()
            if done():
                return
        pytest.fail("it never happened")

    def commit_until(self, done):
        wait_for(lambda: self.journal.commit(always=True) or done(), "the helper")

    def wait_for_checkpoint(self):
        self.commit_until(lambda: not self.checkpointer.is_running)

    def start_helper(self):
        """Returns the id of a helper that has written a checkpoint, and is waiting for more."""
        self.work_until(lambda: self.checkpointer.helper)
        self.wait_for_checkpoint()
        return self.checkpointer.helper.pid

    def check_after_restart(self):
        self.journal.close()
        with closing((restarted := JournalProcess(self.settings)).journal):
            assert restarted.contents() == self.expected


@pytest.fixture
def live(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpointer, "CHECKPOINT_BYTES", 4000)
    with closing((process := LiveJournal(tmp_path)).journal):
        yield process


def is_gone(pid):
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)
    return True


def test_resends_are_right_at_every_stage_of_the_helpers_checkpoints(live, tmp_path):
    with capture_logs() as logs:
        pid = live.start_helper()
        for _ in range(150):
            live.work()
            time.sleep(live.chance.choice([0, 0, 0.003]))
        live.wait_for_checkpoint()
    assert (logs, live.checkpointer.helper.pid) == ([], pid)
    assert len(list(tmp_path.glob("journal-*.log"))) == 1
    live.check_after_restart()
    assert is_gone(pid)


def test_a_short_run_and_virtual_time_start_no_helper(tmp_path, monkeypatch):
    with closing((short := LiveJournal(tmp_path)).journal):
        short.work()
        assert short.checkpointer.helper is None
    monkeypatch.setattr(checkpointer, "CHECKPOINT_BYTES", 1)
    with closing((virtual := JournalProcess(short.settings)).journal):
        virtual.journal.commit(always=True)
        assert virtual.journal.checkpointer.helper is None
    assert [path.stat().st_size for path in tmp_path.glob("journal-*.log")] == [0]


@pytest.mark.parametrize("is_busy", [False, True], ids=["idle", "with a checkpoint in hand"])
def test_a_helper_that_dies_is_reported_and_replaced(live, is_busy):
    pid = live.start_helper()
    if is_busy:
        os.kill(pid, signal.SIGSTOP)
        live.work_until(lambda: live.checkpointer.is_running)
    os.kill(pid, signal.SIGKILL)
    with capture_logs() as logs:
        live.commit_until(lambda: logs)
        assert live.start_helper() != pid
    assert [each["event"] for each in logs] == ["checkpoint_helper_failed"]
    live.check_after_restart()


def test_a_helper_that_hangs_cannot_let_the_log_grow(live, tmp_path, monkeypatch):
    pid = live.start_helper()
    monkeypatch.setattr(checkpointer, "MAX_BACKLOG_BYTES", 30_000)
    os.kill(pid, signal.SIGSTOP)
    with capture_logs() as logs:
        live.work_until(lambda: logs)
    assert [each["event"] for each in logs] == ["checkpoint_helper_behind"]
    assert is_gone(pid)
    assert [path.stat().st_size for path in tmp_path.glob("journal-*.log")] == [0]
    live.check_after_restart()


def test_the_exchange_goes_on_where_no_helper_can_start(live, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    with capture_logs() as logs:
        live.work_until(lambda: logs)
    assert [each["event"] for each in logs] == ["checkpoint_helper_failed"]
    live.check_after_restart()


def test_a_checkpoint_that_nobody_can_write_stops_trading(live, tmp_path):
    live.start_helper()
    live.journal.commit(always=True)
    next(tmp_path.glob("journal-*.log")).write_bytes(b"damaged")
    with pytest.raises(JournalWriteError, match="the journal is damaged"):
        live.work_until(lambda: live.checkpointer.is_running)
        live.wait_for_checkpoint()


def test_a_reset_ends_the_helper(live):
    pid = live.start_helper()
    live.journal.erase()
    assert is_gone(pid)


def test_the_next_exchange_does_not_read_while_a_helper_may_write(live, tmp_path, monkeypatch):
    live.work()
    live.journal.close()
    monkeypatch.setattr(lock, "HELPER_EXIT_S", 0)
    with lock.helper_lock(tmp_path), pytest.raises(DataDirInUse, match="checkpoint_process"):
        JournalProcess(live.settings)
    live.check_after_restart()


KILLED_EXCHANGE = """
import os, signal, sys
from bumpex.server.journal import checkpointer
from bumpex.server.settings import load_checked_settings
from tests.server.journal.journal_model import JournalProcess

journal = JournalProcess(load_checked_settings({"data_dir": sys.argv[1]}, {}), True).journal
checkpointer.CHECKPOINT_BYTES = 1
journal.commit(always=True)
while not journal.checkpointer.helper.has_answered():
    os.sched_yield()
os.kill(journal.checkpointer.helper.pid, signal.SIGSTOP)
os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux ends a child with its parent")
def test_even_a_hung_helper_dies_with_a_killed_exchange_and_frees_the_directory(tmp_path):
    command = [sys.executable, "-c", KILLED_EXCHANGE, tmp_path]
    # The helper shares standard error, so this returns only once it has gone too.
    ended = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, timeout=60)
    assert (ended.returncode, ended.stderr) == (-signal.SIGKILL, b"")
    JournalProcess(load_checked_settings({"data_dir": tmp_path}, {})).journal.close()
