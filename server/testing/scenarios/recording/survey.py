"""Reads a recording through once, for what must be known before its first step is written."""

import re
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field

from bumpex.config.text_files import InputFileError
from bumpex.gateway.session.settings import SessionLimits
from bumpex.server.testing.fix_logs.reader import REQUEST_TYPES
from bumpex.server.testing.scenarios.recording.events import (
    RecordedAction,
    RecordedEvent,
    RecordedMessage,
    SessionRecording,
)
from bumpex.server.testing.scenarios.recording.fix_versions import choose_versions
from bumpex.server.testing.scenarios.recording.gap_recovery import restore_sent_order
from bumpex.server.testing.scenarios.recording.quoted_ids import QuotedIds
from bumpex.server.testing.scenarios.recording.session_filter import LogonTracker, drop_resends
from bumpex.server.testing.scenarios.recording.temporary_storage import TemporaryList
from bumpex.server.testing.scenarios.tag_value import FixPairs

MAX_SYMBOLS = 20_000
_MAX_MESSAGE_BYTES = SessionLimits().max_message_bytes
_MAX_DISTINCT_VALUES = 1_000
_COPY_WINDOW = 10_000
_PILLAR_REPORT_TAG = 20009
_PRICE = re.compile(r"(?=.*[1-9])[0-9]{1,6}(\.[0-9]{0,20})?")
_UNKNOWN_TAG_REASONS = ("0", "2", "3")

type _SpooledMessage = tuple[int | None, str, bool, FixPairs, str, tuple[int, ...]]


def symbol_of(tags: Mapping[int, str]) -> str:
    """Symbol and SymbolSfx, joined as the gateway joins them."""
    return tags.get(55, "") + (f".{tags[65]}" if 65 in tags else "")


@dataclass
class SessionFacts:
    version: str = "4.2"
    is_pillar: bool = False
    has_requests: bool = False
    has_reports: bool = False
    was_logged_out: bool = False
    """Whether the exchange ever ended the session."""
    rejects_own_tags: bool = False
    tags: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    """The tags that occur in each type of request, and in ExecutionReports."""
    mpids: set[str] = field(default_factory=set)
    copy_of: set[str] = field(default_factory=set)
    """Other sessions whose orders appear in this one's reports."""
    last_index: int = -1


class RecordingSurvey:
    """Holds the events to replay, on disk, and the facts about them."""

    def __init__(
        self,
        recording: SessionRecording,
        limit: int | None,
        on_event: Callable[[], object],
        cleanup: ExitStack,
    ) -> None:
        self.recording = recording
        self.sessions = defaultdict[str, SessionFacts](SessionFacts)
        self.first_prices: dict[str, str | None] = {}
        """Each symbol that the exchange is taken to list, and the first price seen for it."""
        self.quoted_ids = QuotedIds(recording.is_live, cleanup)
        self.is_truncated = False
        self._spool = TemporaryList[_SpooledMessage | RecordedAction](cleanup)
        self._disconnects = defaultdict[int, list[RecordedAction]](list)
        self._order_owners = OrderedDict[tuple[str | None, str | None], str]()
        remarks = recording.remarks
        events = self._limit(drop_resends(_counted(recording.events, on_event), remarks), limit)
        events = restore_sent_order(events, remarks)
        for event in LogonTracker(recording).steps(self._note_versions(events)):
            self._add(event)
        for name in [name for name, facts in self.sessions.items() if facts.last_index < 0]:
            del self.sessions[name]  # Its only Logons were refused.
        if not any(each.has_requests or each.has_reports for each in self.sessions.values()):
            problem = "no client has sent an order, so there is nothing to replay"
            raise InputFileError("\n".join([problem, *remarks.lines()]))

    def __len__(self) -> int:
        return len(self._spool)

    def events(self) -> Iterator[RecordedEvent]:
        for index, record in enumerate(self._spool):
            event = record if isinstance(record, RecordedAction) else _restore(record)
            yield event
            for each in self._disconnects.get(index, ()):
                yield RecordedAction(event.time_ns, each.step, each.values)

    def is_drop_copy(self, name: str) -> bool:
        """A session with reports and no requests is a drop copy if the orders are another's."""
        facts = self.sessions[name]
        if name in self.recording.sessions:
            return "drop_copy" in self.recording.sessions[name]
        return not facts.has_requests and any(each in self.sessions for each in facts.copy_of)

    def _limit(self, events: Iterable[RecordedEvent], limit: int | None) -> Iterator[RecordedEvent]:
        for count, event in enumerate(events):
            if count == limit:
                self.is_truncated = True
                return
            yield event

    def _note_versions(self, events: Iterable[RecordedEvent]) -> Iterator[RecordedEvent]:
        for event, version in choose_versions(events, self.recording.remarks):
            if isinstance(event, RecordedMessage) and version:
                self.sessions[event.session].version = version
            yield event

    def _add(self, event: RecordedEvent) -> None:
        if isinstance(event, RecordedAction):
            self._add_action(event)
            return
        if _size(event) > _MAX_MESSAGE_BYTES:
            what = f"left out, because the gateway takes messages of {_MAX_MESSAGE_BYTES:,} bytes"
            self.recording.remarks.add(what, event.location)
            return
        facts, tags = self.sessions[event.session], event.tags
        facts.last_index = len(self._spool)
        if event.inbound:
            facts.has_requests = True
        else:
            self._add_report(event, facts)
        is_listed = tags[35] in REQUEST_TYPES or tags[35] == "8"
        if is_listed and len(facts.tags[tags[35]]) < _MAX_DISTINCT_VALUES:
            facts.tags[tags[35]].update(tags)
        mpid = tags.get(115 if event.inbound else 128)
        if mpid and len(facts.mpids) < _MAX_DISTINCT_VALUES:
            facts.mpids.add(mpid)
        if event.session in self.recording.client_only and tags[35] == "D":
            self._add_symbol(symbol_of(tags), tags)
        self.quoted_ids.count_in_message(event)
        self._spool.append(
            (
                event.time_ns,
                event.session,
                event.inbound,
                event.pairs,
                event.location,
                event.ignored_tags,
            )
        )

    def _add_action(self, action: RecordedAction) -> None:
        values = action.values
        if action.step in ("logon", "disconnect"):
            facts = self.sessions[values["by"]]
            if action.step == "disconnect":
                # A log does not say when the line dropped, so it goes after the last message.
                self._disconnects[facts.last_index].append(action)
                return
            facts.last_index = len(self._spool)
        elif action.step == "log_out":
            self.sessions[values["session"]].was_logged_out = True
        if "symbol" in values:
            self._add_symbol(str(values["symbol"]).upper(), {})
        self.quoted_ids.count_in_action(action)
        self._spool.append(action)

    def _add_report(self, report: RecordedMessage, facts: SessionFacts) -> None:
        tags = report.tags
        facts.is_pillar |= _PILLAR_REPORT_TAG in tags
        facts.rejects_own_tags |= tags[35] == "3" and tags.get(373) in _UNKNOWN_TAG_REASONS
        if tags[35] != "8":
            return
        facts.has_reports = True
        if "8" not in (tags.get(150), tags.get(39)):  # A symbol with only rejects stays unlisted.
            self._add_symbol(symbol_of(tags), tags)
        key = (tags.get(11), tags.get(37))
        owner = self._order_owners.setdefault(key, report.session)
        if owner != report.session:
            facts.copy_of.add(owner)
            if facts.has_requests:  # The copy may be logged before the original.
                self.sessions[owner].copy_of.add(report.session)
        elif tags.get(50, owner) != owner and tags[50] in self.sessions:
            facts.copy_of.add(tags[50])
        if len(self._order_owners) > _COPY_WINDOW:
            self._order_owners.popitem(last=False)

    def _add_symbol(self, symbol: str, tags: Mapping[int, str]) -> None:
        prices = self.first_prices
        if symbol not in prices and len(prices) >= MAX_SYMBOLS:
            self.recording.remarks.add(f"not listed, past the first {MAX_SYMBOLS:,}", symbol)
        elif symbol and prices.get(symbol) is None:
            shown = (tags[tag] for tag in (31, 44) if _PRICE.fullmatch(tags.get(tag, "")))
            prices[symbol] = next(shown, None)


def _counted[T](items: Iterable[T], on_item: Callable[[], object]) -> Iterator[T]:
    for item in items:
        on_item()
        yield item


def _size(message: RecordedMessage) -> int:
    return sum([len(value) for _, value in message.pairs]) + len("55=|") * len(message.pairs)


def _restore(record: _SpooledMessage) -> RecordedMessage:
    message = RecordedMessage.from_pairs(*record[:5])
    message.ignored_tags = record[5]
    return message
