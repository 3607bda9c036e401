"""What the feeds keep through a restart, and the failover that they then announce.

Books, quotes and states are read back from the engine. Stored are the numbers that must not go
back, and the day's sales. A number is stored as a bound well ahead of itself, so that a message
seldom costs a write: both XDP and CTA can announce a jump.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Final, NamedTuple

from msgspec import convert

from bumpex.engine import publications as events
from bumpex.engine.engine import Engine
from bumpex.engine.states import Phase
from bumpex.feeds.cta.figures import Figures
from bumpex.feeds.cta.ledger import Tape
from bumpex.feeds.cta.sale import Sale
from bumpex.feeds.itch.session import Position
from bumpex.feeds.standing import Standing, standing_of
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.part import Change, Key
from bumpex.server.exchange.publishers import Publishers
from bumpex.server.exchange.records import VERSION, DayRecord, TallyRecord

STRIDE = 1000
_DAY = "day"
_ROUTINE: Final = frozenset(
    {
        events.OrderShown,
        events.OrderModified,
        events.OrderReplaced,
        events.OrderRemoved,
        events.QuoteChanged,
        events.Traded,
    }
)
"""Each makes at most one message on CQS, two on XDP with a time reference, and none on ITCH."""


class _Found(NamedTuple):
    day: DayRecord
    standings: list[Standing]
    phase: Phase | None
    tape: Tape


class FeedPart:
    def __init__(
        self, publishers: Publishers, bus: EventBus, engine: Engine, *, tracking: bool
    ) -> None:
        self._publishers = publishers
        self._bus = bus
        self._engine = engine
        self._tracking = tracking
        self._stored: DayRecord | None = None
        self._had_phase = self._ended = False
        self._symbol_seq_base = 0
        self._found: _Found | None = None
        """What `restore` found, until it has been announced."""
        if tracking:
            bus.listen(events.DayStarted, self._day_started)
            bus.listen(events.PhaseChanged, self._phase_changed)
            bus.listen(events.DayEnded, self._day_ended)
            if publishers.sip:
                publishers.sip.ledger.changed = Tape({}, {})

    def changes(self) -> Iterable[Change]:
        """A pending message's number must be stored before it goes, and so must a sale."""
        publishers = self._publishers
        if not (self._tracking and (publishers.pending or publishers.packed)):
            return ()
        reserved = self._pack_what_cannot_wait()
        publishers.packed = False
        changes: list[Change] = []
        if (day := self._day(reserved)) is not self._stored:
            self._stored = day
            changes.append((_DAY, day))
        if publishers.sip and (tape := publishers.sip.ledger.changed):
            if tape.sales:
                changes += tape.sales.items()
                tape.sales.clear()
            if tape.tallies:
                for (symbol, name), figures in tape.tallies.items():
                    record = figures and TallyRecord(figures.volume, figures.kept())
                    changes.append((f"{symbol} {name}", record))
                tape.tallies.clear()
        return changes

    def restore(self, records: Mapping[Key, Any]) -> None:
        engine, tape = self._engine, Tape({}, {})
        self._publishers.pending.clear()
        self._stored = day = convert(records.get(_DAY, []), DayRecord)
        if day.version > VERSION:
            raise ValueError(
                f"the feeds' records are of version {day.version}, from a later release"
            )
        for key, record in records.items():
            if isinstance(key, int):
                tape.sales[key] = record[0], Sale(*record[1])
            elif key != _DAY:
                tally = convert(record, TallyRecord)
                symbol, _, name = str(key).partition(" ")
                figures = tape.tallies[symbol, name] = Figures.of(tally.sales)
                figures.volume = tally.volume
        self._had_phase = day.had_phase or engine.day.phase is not Phase.CLOSED
        self._ended, self._symbol_seq_base = day.ended, day.symbol_seq
        # Read now: whatever other parts change as they resume is published after the failover.
        standings = [standing_of(market) for market in engine.markets.values()]
        self._found = _Found(day, standings, engine.day.phase if self._had_phase else None, tape)
        self._publishers.before_packing = self.resume

    def resume(self) -> None:
        if self._found is None:
            return
        (day, standings, phase, tape), self._found = self._found, None
        publishers, time_ns = self._publishers, self._bus.time_ns
        publishers.before_packing = None
        if publishers.xdp:
            publishers.xdp.fail_over(standings, phase, day.symbol_seq, time_ns)
        if publishers.itch:
            position = Position(*day.itch) if day.itch else None
            publishers.itch.fail_over(standings, phase, position, time_ns)
        if sip := publishers.sip:
            sip.take_up(standings, phase, tape)
            if day.ended:
                sip.stay_ended((day.cqs_seq, day.cts_seq))
            else:
                sip.fail_over(standings, (day.cqs_seq, day.cts_seq), time_ns)
        publishers.pack()

    def _pack_what_cannot_wait(self) -> int:
        """The rest is packed after the members' reports. Returns the most numbers it can take."""
        publishers = self._publishers
        kinds, count = set(map(type, publishers.pending)), len(publishers.pending)
        if self._ended or not kinds <= _ROUTINE:
            publishers.pack()
            return 0
        if events.Traded in kinds:
            publishers.pack_for_sip()
        return 2 * count

    def _day(self, reserved: int) -> DayRecord:
        """The stored record itself, for as long as it holds."""
        publishers, stored = self._publishers, self._stored
        xdp_seq = self._symbol_seq_base + (publishers.xdp.last_seq if publishers.xdp else 0)
        cqs_seq, cts_seq = publishers.sip.next_seqs if publishers.sip else (1, 1)
        xdp_seq, cqs_seq = xdp_seq + reserved, cqs_seq + reserved
        itch = publishers.itch.position if publishers.itch else None
        if (
            stored
            and xdp_seq <= stored.symbol_seq
            and cqs_seq <= stored.cqs_seq
            and cts_seq <= stored.cts_seq
            and itch == stored.itch
            and self._had_phase is stored.had_phase
            and self._ended is stored.ended
        ):
            return stored
        if not self._ended:
            cqs_seq, cts_seq = _ahead_of(cqs_seq), _ahead_of(cts_seq)
        bound = _ahead_of(xdp_seq)
        return DayRecord(VERSION, self._had_phase, self._ended, bound, cqs_seq, cts_seq, itch)

    def _day_started(self, _: events.DayStarted) -> None:
        self._had_phase = self._ended = False
        self._symbol_seq_base = 0
        self._stored = None

    def _phase_changed(self, _: events.PhaseChanged) -> None:
        self._had_phase = True

    def _day_ended(self, _: events.DayEnded) -> None:
        self._ended = True


def _ahead_of(seq: int) -> int:
    return (seq // STRIDE + 1) * STRIDE
