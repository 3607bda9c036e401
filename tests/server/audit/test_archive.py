"""The audit archive stays within its size limit, favours open orders, and survives damage."""

import os
import tempfile

import pytest
from msgspec import Raw

from bumpex.engine.audit_notes import CancelNote
from bumpex.server.audit.archive import AuditArchive
from bumpex.server.audit.compact_records import AuditPage, SliceRecord, TimestampRecord
from bumpex.server.audit.events import OrderIdIndex, encode
from bumpex.server.audit.order_list import OrderListFilter
from bumpex.server.core.incremental import run_to_completion
from bumpex.server.core.send_times import FeedSendTimes, FixSendTimes
from tests.server.audit.trails import steps, trail_of
from tests.support.exchange_harness import ExchangeHarness

LIMIT_BYTES = 1 << 20


def churn(harness, count):
    """Long ClOrdIDs fill a megabyte in a few hundred orders."""
    for number in range(count):
        harness.send("BROKER2", f"35=D|11={number:0900d}|54=2|38=100|40=2|44=10.50|59=3")
        harness.wait_us(100)
    harness.wait_us(2e6)


def test_a_resting_order_outlasts_traffic_that_pushes_out_closed_ones(monkeypatch):
    files, open_file = [], tempfile.TemporaryFile

    def recording_open(**options):
        files.append(open_file(**options))
        return files[-1]

    monkeypatch.setattr(tempfile, "TemporaryFile", recording_open)
    harness = ExchangeHarness(discard_output=True, history={"max_mb": 1}, fix={"recent_orders": 10})
    harness.set_away_quote(bid="10.00", ask="10.10")
    harness.request("BROKER1", "35=D|11=GONE|54=1|38=100|40=2|44=9.00|59=3")
    harness.request("BROKER1", "35=D|11=PEG|54=1|38=100|40=P|18=R|44=10.20")
    before = trail_of(harness, "PEG")
    harness.wait_us(2e6)
    harness.set_away_quote(bid="10.01", ask="10.10")
    churn(harness, 900)  # Over twice the limit.
    audit = harness.exchange.audit
    descriptors = [file.fileno() for file in files if not file.closed]
    # The archive's files start with BXH. The others hold FIX messages.
    disk_bytes = sum(os.fstat(fd).st_size for fd in descriptors if os.pread(fd, 3, 0) == b"BXH")
    assert LIMIT_BYTES * 0.7 < disk_bytes <= LIMIT_BYTES
    after = trail_of(harness, "PEG")
    assert after.steps == before.steps
    assert not after.complete
    assert "history.max_mb" in after.note
    assert audit.explain("GONE") == []
    assert trail_of(harness, f"{899:0900d}").complete

    listed = run_to_completion(audit.list_orders(OrderListFilter(), 2))
    assert ([each.order_id for each in listed.orders], listed.more) == (["902", "901"], True)
    (peg,) = run_to_completion(audit.list_orders(OrderListFilter(open=True), 2)).orders
    assert (peg.cl_ord_id, peg.order_type) == ("PEG", "Primary Pegged")


def test_a_trail_of_over_about_2000_steps_loses_its_middle():
    harness = ExchangeHarness(discard_output=True)
    harness.set_away_quote(bid="10.00", ask="10.10")
    harness.request("BROKER1", "35=D|11=PEG|54=1|38=100|40=P|18=R|44=10.20")
    for number in range(3000):
        harness.set_away_quote(bid=f"10.0{1 + number % 2}", ask="10.10")
        harness.wait_us(1)
    harness.request("BROKER1", "35=F|11=C|41=PEG|54=1")
    trail = trail_of(harness, "PEG")
    assert 2000 <= len(trail.steps) < 2600
    assert [step.kind for step in steps(trail, "received", "gap", "cancelled")] == [
        "received",
        "gap",
        "received",
        "cancelled",
    ]
    assert "too long" in trail.note


def test_trading_goes_on_when_the_archive_cannot_be_written(monkeypatch):
    def disk_full(self, index, body):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(AuditArchive, "add_page", disk_full)
    harness = ExchangeHarness()
    harness.request("BROKER1", "35=D|11=B|54=1|38=100|40=2|44=10.00")
    harness.wait_us(3e6)
    assert harness.request("BROKER2", "35=D|11=S|54=2|38=40|40=2|44=10.00", 39) == ["39=0", "39=2"]
    trail = trail_of(harness, "B")
    assert "beginning is gone" in trail.note
    assert (trail.filled, len(steps(trail, "filled"))) == (40, 1)


def test_a_trail_says_that_a_fill_was_not_stored(monkeypatch):
    harness = ExchangeHarness()
    harness.request("BROKER1", "35=D|11=B|54=1|38=100|40=2|44=10.00")
    harness.wait_us(3e6)
    with monkeypatch.context() as patch:
        patch.setattr(AuditArchive, "add_page", lambda self, index, body: None)
        harness.request("BROKER2", "35=D|11=S|54=2|38=40|40=2|44=10.00")
        harness.wait_us(3e6)
    harness.request("BROKER1", "35=F|11=C|41=B|54=1")
    assert trail_of(harness, "B").note == "some of its fills were not stored"


def archive_with(folder, refs, open_refs=()):
    """Opens the archive, and adds a page for each ref, numbered with that ref."""
    archive = AuditArchive(folder, LIMIT_BYTES, open_refs)
    archive.open(keep=True)
    for ref in refs:
        records = [
            SliceRecord((0, 0, 1), FixSendTimes(), FeedSendTimes()),
            TimestampRecord(0, 0, "ABCD", None, None),
            CancelNote(ref, None, None, 99, "x" * 2000, 1),
        ]
        page = AuditPage(1, ref, [Raw(encode(records))], [], (0, 0))
        archive.add_page(encode(OrderIdIndex({ref}, set(), set())), encode(page))
        while archive.needs_compaction(0):
            run_to_completion(archive.compact_step())
    return archive


def page_numbers(archive):
    found = [
        run_to_completion(segment.read_batch(frame, bool)) for segment, frame in archive.frames()
    ]
    archive.close()
    return sorted(batch.number for batch in found if batch)


def test_open_orders_cannot_push_out_recent_ones(tmp_path):
    everything = range(1, 2001)
    archive_with(tmp_path, everything[:1000], everything).close()
    stored = page_numbers(archive_with(tmp_path, everything[1000:], everything))
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= LIMIT_BYTES
    assert stored[-50:] == list(everything[-50:])
    assert stored[:50] == list(everything[:50])


@pytest.mark.parametrize(
    ("damage", "readable"),
    [
        (lambda data: data[:-10], [1, 2, 4]),
        (lambda data: data[:100] + b"?" + data[101:], [2, 3, 4]),
        (lambda data: data.replace(b"BXH\x02", b"BXH\x03"), [4]),
    ],
    ids=["torn", "corrupt", "another version"],
)
def test_an_unreadable_frame_is_skipped(tmp_path, damage, readable):
    archive_with(tmp_path, [1, 2, 3]).close()
    (path,) = tmp_path.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert page_numbers(archive_with(tmp_path, [4])) == readable
