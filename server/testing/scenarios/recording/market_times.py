"""Estimates each event's market time, which a log gives only in the reports' TransactTime."""

import datetime as dt
from collections.abc import Sequence

from bumpex.config.field_types import NS_PER_S
from bumpex.gateway.wire.timestamps import parse_timestamp
from bumpex.server.control.clock import SetClock
from bumpex.server.market.calendar import date_of, to_epoch_ns
from bumpex.server.testing.scenarios.heading import LAUNCH_DAY
from bumpex.server.testing.scenarios.recording.events import RecordedAction, RecordedEvent

DEFAULT_START_NS = to_epoch_ns(LAUNCH_DAY, 10 * 3600 * 10**9)
_EARLIEST_NS, _LATEST_NS = (to_epoch_ns(dt.date(year, 1, 2), 0) for year in (1990, 2099))


def market_times(events: Sequence[RecordedEvent]) -> list[int]:
    """Times never decrease. An event without its own is timed from a neighbouring event."""
    reported = [_transact_time(each) for each in events]
    latest_ns = next((each for each in reported if each is not None), None)
    anchors: list[int | None] = []
    for event, time_ns in zip(events, reported, strict=True):
        anchor_ns = time_ns or _clock_target(event, latest_ns or DEFAULT_START_NS)
        latest_ns = anchor_ns or latest_ns
        anchors.append(anchor_ns)
    next_anchor: list[int | None] = [None] * (len(events) + 1)
    for index in reversed(range(len(events))):
        next_anchor[index] = index if anchors[index] is not None else next_anchor[index + 1]

    times: list[int] = []
    for index, event in enumerate(events):
        anchor_index = next_anchor[index]
        # An event before a clock jump is timed from the previous event, not from the jump.
        if anchor_index is not None and (
            anchor_index == index or reported[anchor_index] or not times
        ):
            anchor_ns, gap_ns = anchors[anchor_index] or 0, _gap_ns(event, events[anchor_index])
            # A paused clock is often on a whole second, which a short gap must not cross.
            time_ns = anchor_ns - (
                gap_ns if gap_ns > NS_PER_S else min(gap_ns, anchor_ns % NS_PER_S)
            )
        elif times:
            time_ns = times[-1] + _gap_ns(events[index - 1], event)
        else:
            time_ns = DEFAULT_START_NS
        times.append(max(time_ns, times[-1]) if times else time_ns)
    return times


def _gap_ns(earlier: RecordedEvent, later: RecordedEvent) -> int:
    return max(0, later.time_ns - earlier.time_ns) if earlier.time_ns and later.time_ns else 0


def _transact_time(event: RecordedEvent) -> int | None:
    if isinstance(event, RecordedAction) or event.inbound:
        return None
    time_ns = parse_timestamp(dict(event.pairs).get(60, "").encode())
    return time_ns if time_ns is not None and _EARLIEST_NS < time_ns < _LATEST_NS else None


def _clock_target(event: RecordedEvent, now_ns: int) -> int | None:
    if not isinstance(event, RecordedAction) or event.step != "clock":
        return None
    request = SetClock.model_validate(event.values)
    return (
        None if request.time is None else to_epoch_ns(request.date or date_of(now_ns), request.time)
    )
