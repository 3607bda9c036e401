"""The scripted day in virtual time, as captures with the expected books, for an offline handler.

No handler can ask for anything here, so each loss is followed by the refresh or the retransmission
that a handler would have asked for.
"""

import asyncio
import json
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from bumpex.config.field_types import NS_PER_S
from bumpex.config.settings import Settings
from bumpex.config.text_files import InputFileError
from bumpex.feeds.pcap import Datagram, PcapWriter
from bumpex.server.control.feed_certification import PublishRefresh
from bumpex.server.control.feeds import ResendPackets
from bumpex.server.control.operation import Operation
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.journal.journal import Journal
from bumpex.server.market.calendar import start_time_ns, to_epoch_ns
from bumpex.server.testing.certify.feeds.book_source import read_book
from bumpex.server.testing.certify.feeds.progress import FeedProgress
from bumpex.server.testing.certify.feeds.request_grader import REQUEST_CASES
from bumpex.server.testing.certify.feeds.scripted_day import STAGES, BookCheckpoint, ScriptedDay
from bumpex.server.testing.reports.results import SkipReason
from bumpex.server.testing.scenarios.heading import LAUNCH_DAY
from bumpex.server.testing.scenarios.virtual_exchange import VirtualExchange

PAUSE_NS = NS_PER_S // 100
"""The virtual time that passes after each action."""


class CapturedCheckpoint(NamedTuple):
    checkpoint: BookCheckpoint
    datagrams: list[Datagram]
    """Those of the day so far."""

    @property
    def file_stem(self) -> str:
        stage = self.checkpoint.stage
        return f"{STAGES.index(stage) + 1:02}-{stage.id}"


class _VirtualDayDriver:
    def __init__(self, settings: Settings) -> None:
        self.datagrams: list[Datagram] = []
        self._settings, self._clock = settings, VirtualClock(0)
        self._start(start_time_ns(settings, to_epoch_ns(LAUNCH_DAY, 0)))

    @property
    def exchange(self) -> Exchange:
        return self._virtual.exchange

    def connect_in_process(self, connection: int, peer: str) -> None:
        self.exchange.connect(connection, peer)

    def receive_in_process(self, connection: int, data: bytes, at_ns: int) -> None:
        self.exchange.receive(connection, data, at_ns)

    async def perform(self, operation: Operation) -> None:
        operation.perform(self.exchange)
        self._virtual.drain_delay()
        self._virtual.run_until(self._clock.time_ns + PAUSE_NS)

    async def simulate_failover(self) -> None:
        self.close()
        self._start(self._clock.time_ns + NS_PER_S)

    def close(self) -> None:
        self.exchange.close()
        self._journal.close()

    def publish(self, feed: str, packet: bytes) -> None:
        for address in self._settings.feeds.destinations()[feed]:
            self.datagrams.append(Datagram(self._clock.time_ns, address, packet))

    def send(self, connection: int, data: bytes | None) -> None:
        """Does nothing, because the one member reads its reports as a session listener."""

    def consumed(self, connection: int, size: int) -> None:
        """Does nothing, because there is no socket to apply flow control to."""

    def _start(self, start_ns: int) -> None:
        self._journal = Journal(self._settings)
        self._virtual = VirtualExchange(self._settings, self, start_ns, self._clock, self._journal)
        self._virtual.start()


def capture_day(settings: Settings) -> list[CapturedCheckpoint]:
    """The same settings give the same bytes."""

    async def play(driver: _VirtualDayDriver) -> list[CapturedCheckpoint]:
        day, captured = ScriptedDay(driver, settings), []
        for stage in STAGES:
            checkpoint = await day.play(stage)
            if stage is STAGES[0]:
                driver.datagrams.clear()
                await driver.perform(PublishRefresh())
            elif lost := checkpoint.lost:
                await driver.perform(ResendPackets(first=lost[0], last=lost[-1]))
            captured.append(CapturedCheckpoint(checkpoint, list(driver.datagrams)))
        return captured

    with TemporaryDirectory(prefix="bumpex-certify-") as folder:
        stored = settings.model_copy(update={"data_dir": Path(folder)})
        with closing(_VirtualDayDriver(stored)) as driver:
            return asyncio.run(play(driver))


def write_day(settings: Settings, folder: Path) -> None:
    """Writes a capture up to each checkpoint, the book that it should give, and an index."""
    captured = capture_day(settings)
    try:
        (folder / "expected").mkdir(parents=True, exist_ok=True)
        for each in captured:
            with (folder / f"{each.file_stem}.pcap").open("wb") as file:
                writer = PcapWriter(file)
                for datagram in each.datagrams:
                    writer.write(datagram)
            expected = folder / "expected" / f"{each.file_stem}.csv"
            expected.write_text(each.checkpoint.expected.as_csv())
        channels = {name: list(map(str, to)) for name, to in settings.feeds.channels().items()}
        index = {"version": 1, "seed": settings.seed, "channels": channels}
        index["checkpoints"] = list(_index_entries(captured))
        (folder / "index.json").write_text(json.dumps(index, indent=2) + "\n")
    except OSError as error:
        raise InputFileError(
            f"--write-day: cannot write {error.filename}: {error.strerror}"
        ) from None


def _index_entries(captured: list[CapturedCheckpoint]) -> Iterator[dict[str, object]]:
    for each in captured:
        stage = each.checkpoint.stage
        yield {
            "id": stage.id,
            "name": stage.name,
            "description": stage.description,
            "pcap": f"{each.file_stem}.pcap",
            "expected": f"expected/{each.file_stem}.csv",
            "packets": len(each.datagrams),
            "last_seq": each.checkpoint.last_seq,
        }


def grade_books(settings: Settings, folder: Path, progress: FeedProgress) -> None:
    """Grades the books that a handler made from the captures, each named as its capture is."""
    for each in capture_day(settings):
        csv, as_json = (folder / f"{each.file_stem}{suffix}" for suffix in (".csv", ".json"))
        progress.begin(each.checkpoint)
        progress.conclude(read_book(as_json if as_json.exists() and not csv.exists() else csv))
    why = "not applicable: a handler cannot send a request to a capture"
    progress.finish(
        replace(case, message=why, skip_reason=SkipReason.NOT_APPLICABLE) for case in REQUEST_CASES
    )
