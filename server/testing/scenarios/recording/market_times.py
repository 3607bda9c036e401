"""Estimates each event's market time, which a log gives only in the reports' TransactTime."""

import datetime as dt
from collections.abc import Iterable, Iterator

from bumpex.config.field_types import NS_PER_S
from bumpex.config.rulebook import ScheduleSettings
from bumpex.gateway.wire.timestamps import parse_timestamp
from bumpex.server.control.clock import SetClock
from bumpex.server.market.calendar import date_of, hours_of, is_trading_day, to_epoch_ns
from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.scenarios.heading import LAUNCH_DAY
from bumpex.server.testing.scenarios.recording.events import RecordedAction, RecordedEvent

DEFAULT_START_NS = to_epoch_ns(LAUNCH_DAY, 10 * 3600 * 10**9)
_EARLIEST_NS, _LATEST_NS = (to_epoch_ns(dt.date(year, 1, 2), 0) for year in (1990, 2099))
_MAX_LOOK_AHEAD = 2_000

type TimedEvent = tuple[RecordedEvent, int]


class MarketTimes:
    """Times never decrease. An event without its own is timed from a neighbouring event."""

    def __init__(self, schedule: ScheduleSettings, is_foreign: bool, remarks: Remarks) -> None:
        self._schedule, self._is_foreign, self._remarks = schedule, is_foreign, remarks
        self._now_ns: int | None = None
        self._logged_ns: int | None = None
        """The source's own time for the event that `_now_ns` belongs to."""
        self._shift_ns = 0

    def assign(self, events: Iterable[RecordedEvent]) -> Iterator[TimedEvent]:
        waiting: list[RecordedEvent] = []
        for event in events:
            waiting.append(event)
            if (anchor_ns := _transact_time(event)) is not None:
                if self._now_ns is None and self._is_foreign:
                    self._shift_into_hours(anchor_ns)
                yield from self._time_backwards(waiting, anchor_ns + self._shift_ns)
            elif (anchor_ns := _clock_target(event, self._now_ns or DEFAULT_START_NS)) is not None:
                # An event before a clock jump is timed from the previous event, not from the jump.
                if self._now_ns is not None:
                    yield from self._time_forwards(waiting[:-1])
                    del waiting[:-1]
                yield from self._time_backwards(waiting, anchor_ns)
            elif len(waiting) >= _MAX_LOOK_AHEAD:
                yield from self._time_forwards(waiting)
            else:
                continue
            waiting = []
        yield from self._time_forwards(waiting)

    def _time_backwards(self, events: list[RecordedEvent], anchor_ns: int) -> Iterator[TimedEvent]:
        for event in events:
            gap_ns = _gap_ns(event.time_ns, events[-1].time_ns)
            # A paused clock is often on a whole second, which a short gap must not cross.
            gap_ns = gap_ns if gap_ns > NS_PER_S else min(gap_ns, anchor_ns % NS_PER_S)
            self._now_ns = max(anchor_ns - gap_ns, self._now_ns or 0)
            self._logged_ns = event.time_ns or self._logged_ns
            yield event, self._now_ns

    def _time_forwards(self, events: list[RecordedEvent]) -> Iterator[TimedEvent]:
        if self._now_ns is None:
            messages = (each for each in events if not isinstance(each, RecordedAction))
            self._logged_ns = next((each.time_ns for each in messages if each.time_ns), None)
            self._shift_into_hours(self._logged_ns or 0)
            self._now_ns = (self._logged_ns or 0) + self._shift_ns
        for event in events:
            self._now_ns += _gap_ns(self._logged_ns, event.time_ns)
            self._logged_ns = max(event.time_ns or 0, self._logged_ns or 0)
            yield event, self._now_ns

    def _shift_into_hours(self, first_ns: int) -> None:
        """Orders from another venue's hours, or from a test at night, would all be rejected."""
        if _EARLIEST_NS < first_ns < _LATEST_NS and is_trading_day(day := date_of(first_ns)):
            hours = hours_of(day, self._schedule)
            if hours.order_entry <= first_ns < hours.close:
                return
        self._shift_ns = DEFAULT_START_NS - first_ns
        self._remarks.add(
            f"the times are moved to start at 10:00 on {LAUNCH_DAY}, because the first order has"
            " no time within trading hours"
        )


def _gap_ns(earlier_ns: int | None, later_ns: int | None) -> int:
    return max(0, later_ns - earlier_ns) if earlier_ns and later_ns else 0


def _transact_time(event: RecordedEvent) -> int | None:
    if isinstance(event, RecordedAction) or event.inbound:
        return None
    time_ns = parse_timestamp(event.tags.get(60, "").encode(errors="replace"))
    return time_ns if time_ns is not None and _EARLIEST_NS < time_ns < _LATEST_NS else None


def _clock_target(event: RecordedEvent, now_ns: int) -> int | None:
    if not isinstance(event, RecordedAction) or event.step != "clock":
        return None
    request = SetClock.model_validate(event.values)
    return (
        None if request.time is None else to_epoch_ns(request.date or date_of(now_ns), request.time)
    )
