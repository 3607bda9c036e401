"""Turns events into steps: a client's message into `send`, and the exchange's into `expect`."""

import re
from collections.abc import Container, Iterable
from contextlib import ExitStack
from typing import IO

from bumpex.config.field_types import format_duration
from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.scenarios.comparison import FRAME_TAGS, UNCOMPARED_TAGS
from bumpex.server.testing.scenarios.recording.events import (
    RecordedAction,
    RecordedMessage,
    YamlMapping,
)
from bumpex.server.testing.scenarios.recording.flow_yaml import to_flow_yaml
from bumpex.server.testing.scenarios.recording.market_times import DEFAULT_START_NS, TimedEvent
from bumpex.server.testing.scenarios.recording.quoted_ids import (
    ACTION_ID_TAGS,
    ORDER_ID,
    IdVariables,
)
from bumpex.server.testing.scenarios.recording.survey import RecordingSurvey
from bumpex.server.testing.scenarios.tag_value import SOH, FixPairs, format_pairs
from bumpex.server.testing.scenarios.variables import escape_variables

NS_PER_MS = 1_000_000
MIN_REPORT_WAIT_NS = 500 * NS_PER_MS
"""A shorter gap before a report needs no `wait` step, as the expectation's timeout covers it."""
_OMITTED_TAGS = (FRAME_TAGS | {52, 122}) - {97}
_NOT_UTF8 = re.compile("[\udc80-\udcff]")


class StepWriter:
    def __init__(
        self,
        file: IO[str],
        survey: RecordingSurvey,
        round_trip_ns: int,
        pillar: Container[str],
        remarks: Remarks,
        cleanup: ExitStack,
    ) -> None:
        self.step_count = self.request_count = self.report_count = 0
        self.start_ns = self.now_ns = DEFAULT_START_NS
        self._file, self._survey, self._remarks = file, survey, remarks
        self._round_trip_ns, self._pillar_sessions = round_trip_ns, pillar
        self._ids = IdVariables(survey.quoted_ids, cleanup)
        self._has_started = self._awaits_response = False
        self._in_flight: tuple[str, str | None] | None = None
        """The session and ClOrdID of the latest request, while it may be in the delay."""
        self._started_sessions: set[str] = set()

    def write_all(self, events: Iterable[TimedEvent]) -> None:
        for event, time_ns in events:
            if isinstance(event, RecordedMessage):
                self._advance(time_ns, NS_PER_MS if event.inbound else MIN_REPORT_WAIT_NS)
                if event.inbound:
                    self._write_request(event)
                else:
                    self._write_expectation(event)
            elif event.step == "logon":
                if self._has_started:  # A client may log on hours before its first order.
                    self._advance(time_ns, NS_PER_MS)
                self._write_logon(event.values)
            elif event.step != "clock":  # The `wait` steps reproduce the market clock's jumps.
                self._advance(time_ns, NS_PER_MS)
                self._write_action(event)

    def _write(self, name: str, value: object) -> None:
        """One step to a line, so that a difference's line number identifies one message."""
        self._file.write(f"  - {name}: {to_flow_yaml(value)}\n")
        self.step_count += 1

    def _advance(self, time_ns: int, min_ns: int) -> None:
        if not self._has_started:
            self.start_ns = self.now_ns = time_ns // NS_PER_MS * NS_PER_MS
            self._has_started = True
        if (gap_ns := (time_ns - self.now_ns) // NS_PER_MS * NS_PER_MS) >= min_ns:
            self._wait(gap_ns)

    def _wait(self, gap_ns: int) -> None:
        is_short = gap_ns < 10_000 * NS_PER_MS and not gap_ns % NS_PER_MS
        self._write("wait", f"{gap_ns // NS_PER_MS}ms" if is_short else format_duration(gap_ns))
        self.now_ns, self._awaits_response = self.now_ns + gap_ns, False
        if gap_ns >= self._round_trip_ns:
            self._in_flight = None

    def _write_logon(self, values: YamlMapping) -> None:
        name = values["by"]
        if name not in self._pillar_sessions:
            values = {"by": name}
        # A scenario logs a party on by itself, unless the first thing that it sends is a Logon.
        is_needed = "tags" in values or self._survey.sessions[name].was_logged_out
        if is_needed or self.request_count or name in self._started_sessions:
            self._write("logon", _escape_values(values))
            self._write("expect", {"to": escape_variables(name), "status": "logged_on"})
        self._started_sessions.add(name)

    def _write_action(self, action: RecordedAction) -> None:
        values = _escape_values(action.values)
        for key, tag in ACTION_ID_TAGS.items():
            if values.get(key) is not None:
                session = action.values.get("by", "")
                values[key] = self._ids.reference(session, tag, str(action.values[key]))
                if values[key] is None:
                    what = f"{action.step} is left out, because no report has the id that it names"
                    self._remarks.add(what, str(action.values[key]))
                    return
        if action.step == "expect":
            self._on_report(action.values["to"], action.values.get("cl_ord_id"))
        elif action.step == "order":
            self._awaits_response = True
        elif self._in_flight and (values.get("optional") or action.step == "reject_next"):
            self._wait(self._round_trip_ns)  # An operator's action would overtake the request.
        self._write(action.step, values)

    def _write_request(self, request: RecordedMessage) -> None:
        name, tags = request.session, request.tags
        pairs = [pair for pair in self._writable_pairs(request) if pair[0] not in _OMITTED_TAGS]
        # In a bulk cancel, which has no OrigClOrdID, tag 37 is a code and not an id.
        if ORDER_ID in tags and (41 in tags or name not in self._pillar_sessions):
            reference = self._ids.reference(name, ORDER_ID, tags[ORDER_ID])
            pairs = [(tag, (tag == ORDER_ID and reference) or value) for tag, value in pairs]
        send = {"by": escape_variables(name), "fix": format_pairs(pairs)}
        if _NOT_UTF8.search(send["fix"]):
            send["fix"] = send["fix"].encode(errors="surrogateescape").decode("latin-1")
            send["encoding"] = "latin-1"
        self._write("send", send)
        self.request_count += 1
        self._awaits_response = True
        self._in_flight = (name, tags.get(11)) if self._round_trip_ns else None
        self._started_sessions.add(name)

    def _write_expectation(self, report: RecordedMessage) -> None:
        pairs = [pair for pair in self._writable_pairs(report) if pair[0] not in UNCOMPARED_TAGS]
        expect: YamlMapping = {"to": escape_variables(report.session), "fix": format_pairs(pairs)}
        if report.ignored_tags:
            expect["ignore_tags"] = sorted(set(report.ignored_tags))
        if captures := self._ids.captures(report):
            expect["capture"] = captures
        self._write("expect", expect)
        self.report_count += 1
        self._on_report(report.session, report.tags.get(11))

    def _on_report(self, session: str, cl_ord_id: str | None) -> None:
        self.now_ns += self._round_trip_ns * self._awaits_response
        self._awaits_response = False
        if self._in_flight == (session, cl_ord_id):
            self._in_flight = None

    def _writable_pairs(self, message: RecordedMessage) -> FixPairs:
        """Escapes `${`. A step cannot have SOH inside a value, so a space takes its place."""
        text = "".join([value for _, value in message.pairs])
        if SOH in text:
            self._remarks.add("a space stands in for the SOH inside a value", message.location)
        elif "${" not in text:
            return message.pairs
        return [(tag, escape_variables(value).replace(SOH, " ")) for tag, value in message.pairs]


def _escape_values(values: YamlMapping) -> YamlMapping:
    return {key: escape_variables(v) if isinstance(v, str) else v for key, v in values.items()}
