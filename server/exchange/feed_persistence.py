"""Stores the feeds' state, and announces a failover on them after a restart.

Books, quotes and states are read back from the engine, so only the sequence numbers and the day's
sales are stored. Both XDP and CTA can announce a jump in sequence numbers. So a number is stored
as a bound well ahead of its value, and a message seldom costs a write. ITCH starts a new session,
so its number is stored only once the session has ended.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Final, NamedTuple

from msgspec import convert

from bumpex.engine import market_events as events
from bumpex.engine.engine import Engine
from bumpex.engine.states import Phase
from bumpex.feeds.cta.bust_window import CtsState
from bumpex.feeds.cta.sale import CtsSale
from bumpex.feeds.cta.trade_stats import TradeStats
from bumpex.feeds.itch.moldudp64 import MoldPosition
from bumpex.feeds.snapshot import FeedSnapshot, take_snapshot
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent import RecordChange, RecordKey
from bumpex.server.exchange.feed_publishers import FeedPublishers
from bumpex.server.exchange.records import FEED_RECORD_VERSION, FeedDayRecord, TradeStatsRecord

SEQ_RESERVE_STEP = 1000
_DAY_KEY = "day"
_ROUTINE_EVENTS: Final = frozenset(
    {
        events.OrderAdded,
        events.OrderModified,
        events.OrderReplaced,
        events.OrderRemoved,
        events.QuoteChanged,
        events.Traded,
    }
)
"""Each of these makes at most one CQS message, and two on an XDP feed with a time reference."""


class _RestoredFeedState(NamedTuple):
    day: FeedDayRecord
    snapshots: list[FeedSnapshot]
    phase: Phase | None
    cts_state: CtsState


class FeedPersistence:
    def __init__(
        self, publishers: FeedPublishers, bus: EventBus, engine: Engine, *, tracking: bool
    ) -> None:
        self._publishers = publishers
        self._bus = bus
        self._engine = engine
        self._tracking = tracking
        self._stored_day: FeedDayRecord | None = None
        self._had_phase = self._ended = False
        self._symbol_seq_base = 0
        self._restored: _RestoredFeedState | None = None
        """The state that `restore` loaded, held until the failover is announced."""
        if tracking:
            bus.subscribe(events.DayStarted, self._on_day_started)
            bus.subscribe(events.PhaseChanged, self._on_phase_changed)
            bus.subscribe(events.DayEnded, self._on_day_ended)
            if publishers.sip:
                publishers.sip.bust_window.unsaved = CtsState({}, {})

    def changes(self) -> Iterable[RecordChange]:
        """Returns the sequence numbers and sales to store before the pending data is sent."""
        publishers = self._publishers
        if not (self._tracking and (publishers.pending or publishers.has_unstored)):
            return ()
        reserved = self._pack_before_commit()
        publishers.has_unstored = False
        changes: list[RecordChange] = []
        if (day := self._day_record(reserved)) is not self._stored_day:
            self._stored_day = day
            changes.append((_DAY_KEY, day))
        if publishers.sip and (cts_state := publishers.sip.bust_window.unsaved):
            if cts_state.sales:
                changes += cts_state.sales.items()
                cts_state.sales.clear()
            if cts_state.subtotals:
                for (symbol, name), stats in cts_state.subtotals.items():
                    record = stats and TradeStatsRecord(stats.volume, stats.price_setting_sales())
                    changes.append((f"{symbol} {name}", record))
                cts_state.subtotals.clear()
        return changes

    def restore(self, records: Mapping[RecordKey, Any]) -> None:
        engine, cts_state = self._engine, CtsState({}, {})
        self._publishers.pending.clear()
        self._stored_day = day = convert(records.get(_DAY_KEY, []), FeedDayRecord)
        if day.version > FEED_RECORD_VERSION:
            raise ValueError(
                f"the feeds' records are of version {day.version}, from a later release"
            )
        for key, record in records.items():
            if isinstance(key, int):
                cts_state.sales[key] = record[0], CtsSale(*record[1])
            elif key != _DAY_KEY:
                stats_record = convert(record, TradeStatsRecord)
                symbol, _, name = str(key).partition(" ")
                stats = cts_state.subtotals[symbol, name] = TradeStats.from_sales(
                    stats_record.sales
                )
                stats.volume = stats_record.volume
        self._had_phase = day.had_phase or engine.state.phase is not Phase.CLOSED
        self._ended, self._symbol_seq_base = day.ended, day.symbol_seq
        # Snapshot here: what other components change as they resume must follow the failover.
        snapshots = [take_snapshot(market) for market in engine.markets.values()]
        self._restored = _RestoredFeedState(
            day, snapshots, engine.state.phase if self._had_phase else None, cts_state
        )
        self._publishers.before_packing = self.resume

    def resume(self) -> None:
        if self._restored is None:
            return
        (day, snapshots, phase, cts_state), self._restored = self._restored, None
        publishers, time_ns = self._publishers, self._bus.time_ns
        publishers.before_packing = None
        for xdp in publishers.xdp.values():
            xdp.fail_over(snapshots, phase, day.symbol_seq, time_ns)
        if publishers.itch:
            position = MoldPosition(*day.itch) if day.itch else None
            publishers.itch.fail_over(snapshots, phase, position, time_ns)
        if sip := publishers.sip:
            sip.restore(snapshots, phase, cts_state, time_ns)
            if day.ended:
                sip.restore_ended((day.cqs_seq, day.cts_seq))
            else:
                sip.fail_over(snapshots, (day.cqs_seq, day.cts_seq), time_ns)
        publishers.pack()

    def _pack_before_commit(self) -> int:
        """Packs the pending market events that change what is stored.

        The rest are packed after the members' reports are in the delay. Returns the most sequence
        numbers that they can use.
        """
        publishers = self._publishers
        event_types, count = set(map(type, publishers.pending)), len(publishers.pending)
        if self._ended or not event_types <= _ROUTINE_EVENTS:
            publishers.pack()
            return 0
        if events.Traded in event_types:
            publishers.pack_for_sip()
        return 2 * count

    def _day_record(self, reserved: int) -> FeedDayRecord:
        """Returns the stored record itself while it is still valid, and otherwise a new one."""
        publishers, stored = self._publishers, self._stored_day
        xdp_seq = self._symbol_seq_base
        for xdp in publishers.xdp.values():
            xdp_seq = max(xdp_seq, self._symbol_seq_base + xdp.last_seq)
        cqs_seq, cts_seq = publishers.sip.next_seqs if publishers.sip else (1, 1)
        xdp_seq, cqs_seq = xdp_seq + reserved, cqs_seq + reserved
        itch = publishers.itch.stored_position if publishers.itch else None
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
            cqs_seq, cts_seq = _reserve_ahead(cqs_seq), _reserve_ahead(cts_seq)
        symbol_seq = _reserve_ahead(xdp_seq)
        return FeedDayRecord(
            FEED_RECORD_VERSION, self._had_phase, self._ended, symbol_seq, cqs_seq, cts_seq, itch
        )

    def _on_day_started(self, _: events.DayStarted) -> None:
        self._had_phase = self._ended = False
        self._symbol_seq_base = 0
        self._stored_day = None

    def _on_phase_changed(self, _: events.PhaseChanged) -> None:
        self._had_phase = True

    def _on_day_ended(self, _: events.DayEnded) -> None:
        self._ended = True


def _reserve_ahead(seq: int) -> int:
    return (seq // SEQ_RESERVE_STEP + 1) * SEQ_RESERVE_STEP
