"""Records a scenario's steps and messages, for the trace and for the report's evidence."""

from collections import deque
from collections.abc import Callable, Collection
from typing import NamedTuple

from bumpex.initiator import FixMessage
from bumpex.server.market.calendar import format_market_time
from bumpex.server.testing.reports.results import Evidence, message_evidence
from bumpex.server.testing.scenarios.received_message import ReceivedMessage

TraceCallback = Callable[[int, str, object], None]
"""Receives the time, the party, feed or step name, and the content of each traced event."""

MAX_ENTRIES = 200
EXCHANGE = "exchange"


class _TranscriptEntry(NamedTuple):
    time_ns: int
    sender: str
    receiver: str
    content: FixMessage | str


class ScenarioTranscript:
    def __init__(self, wall_ns: Callable[[], int], trace: TraceCallback | None) -> None:
        self.trace = trace
        self._wall_ns = wall_ns
        self._entry_count = 0
        self._entries: deque[_TranscriptEntry] = deque(maxlen=MAX_ENTRIES)

    def trace_event(self, source: str, content: object) -> None:
        if self.trace is not None:
            self.trace(self._wall_ns(), source, content)

    def record_step(self, name: str, text: str) -> None:
        self.trace_event(name, text)
        self._add("step", "", f"{name}: {text}")

    def record_sent(self, party: str, message: FixMessage) -> None:
        self._add(party, EXCHANGE, message)

    def record_received(self, party: str, received: ReceivedMessage) -> None:
        self.trace_event(party, received)
        content = received.message or str(received.values["status"])
        self._add(EXCHANGE, party, content)

    def build_evidence(self, at_fault: Collection[FixMessage]) -> list[Evidence]:
        faulty = {id(each) for each in at_fault}
        entries = list(self._entries)
        if omitted := self._entry_count - len(entries):
            note = f"{omitted:,} earlier steps and messages are left out"
            entries.insert(0, _TranscriptEntry(entries[0].time_ns, "step", "", note))
        return [
            Evidence(format_market_time(time_ns), sender, receiver, content)
            if isinstance(content, str)
            else message_evidence(
                format_market_time(time_ns), sender, receiver, content, id(content) in faulty
            )
            for time_ns, sender, receiver, content in entries
        ]

    def _add(self, sender: str, receiver: str, content: FixMessage | str) -> None:
        self._entry_count += 1
        self._entries.append(_TranscriptEntry(self._wall_ns(), sender, receiver, content))
