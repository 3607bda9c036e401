"""The windows are made small, so that a short log outgrows each of them as a day's log would."""

import gc
import sys

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from bumpex.server.testing.fix_logs import reader
from bumpex.server.testing.scenarios.recording import (
    counterparty,
    event_window,
    scenario_writer,
    survey,
    temporary_storage,
    trial_replay,
)
from bumpex.server.testing.scenarios.recording.flow_yaml import to_flow_yaml
from tests.server.testing.scenarios.recording.log_builder import ORDER, LogBuilder


@pytest.fixture
def small_windows(monkeypatch):
    for module, name in [
        (reader, "DUPLICATE_WINDOW"),
        (counterparty, "WINDOW_EVENTS"),
        (event_window, "WINDOW_EVENTS"),
        (scenario_writer, "MAX_UNSTREAMED_STEPS"),
        (survey, "_COPY_WINDOW"),
        (temporary_storage, "MAX_ITEMS_IN_MEMORY"),
        (trial_replay, "TRIAL_EVENTS"),
    ]:
        monkeypatch.setattr(module, name, 20)


def long_log(count):
    """Orders that rest until the end, and orders that are cancelled at once."""
    log = LogBuilder().logon()
    for n in range(count):
        log.order(f"A{n}", order=ORDER.replace("20.00", "19.00"))
        log.order(f"B{n}").cancel(f"C{n}", f"B{n}").cancelled(f"C{n}", f"B{n}")
    return log


def test_a_long_log_is_streamed_whole_and_the_verdict_covers_only_its_start(
    small_windows, replays, tmp_path
):
    log = long_log(30).order("LAST").fill("LAST")
    log.report("A0", "150=4|39=4|151=0|14=0|6=0", order=ORDER.replace("20.00", "19.00"))
    steps, output = replays(log)
    assert steps.count("send") == 91 and steps[-4:] == ["order", "expect", "cancel_order", "expect"]
    assert "only its first 20 messages" in output and "without a difference" not in output
    text = (tmp_path / "s.yaml").read_text()
    assert "streamed: true" in text and "id_2" not in text


def test_memory_does_not_grow_with_the_log(small_windows, record, monkeypatch):
    blocks, release = [], event_window.EventWindow.release

    def count_blocks_at_the_end(window, everything=False):
        if everything:
            gc.collect()
            blocks.append(sys.getallocatedblocks())
        return release(window, everything)

    monkeypatch.setattr(event_window.EventWindow, "release", count_blocks_at_the_end)
    for count in (100, 100, 600):
        assert record(str(long_log(count)), "--market=counterparty")[0]
    # Each run counts at the end of its trial replay and of its whole log.
    assert blocks[5] - blocks[3] < 500  # The last has 3,000 more messages.


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.text() | st.text("aZ1=|.:#-, ms") | st.sampled_from(["null", "NO", "10", "1e3", "~"]))
def test_any_text_reads_back_from_a_step(text):
    assert yaml.safe_load(to_flow_yaml({"fix": [text]})) == {"fix": [text]}
