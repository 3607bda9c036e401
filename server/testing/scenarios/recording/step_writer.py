"""Turns events into steps: a client's message into `send`, and the exchange's into `expect`."""

from collections.abc import Mapping, Sequence
from typing import Any

from bumpex.config.field_types import format_duration
from bumpex.server.testing.scenarios.comparison import FRAME_TAGS, UNCOMPARED_TAGS
from bumpex.server.testing.scenarios.live.message_poller import RecordedFixMessage
from bumpex.server.testing.scenarios.recording.events import RecordedAction, RecordedEvent
from bumpex.server.testing.scenarios.tag_value import format_pairs
from bumpex.server.testing.scenarios.variables import escape_variables

YamlMapping = dict[str, Any]

NS_PER_MS = 1_000_000
MIN_REPORT_WAIT_NS = 500 * NS_PER_MS
"""A shorter gap before a report needs no `wait` step, as the expectation's timeout covers it."""
_OMITTED_TAGS = FRAME_TAGS | {52, 122}
_ID_TAGS = {"order_id": 37, "exec_id": 17}


class StepWriter:
    def __init__(self, start_ns: int, round_trip_ns: int, pillar: set[str]) -> None:
        self.steps: list[YamlMapping] = []
        self._now_ns, self._round_trip_ns, self._pillar_sessions = start_ns, round_trip_ns, pillar
        self._awaits_response = self._has_traded = False
        self._started_sessions: set[str] = set()
        self._logged_out_sessions: set[str] = set()
        self._first_seen: dict[tuple[int, str], YamlMapping] = {}
        """The `expect` step in which each OrderID or ExecID first appeared."""
        self._variable_names: dict[tuple[int, str], str] = {}

    def add_all(
        self,
        events: Sequence[RecordedEvent],
        times: Sequence[int],
        contra: Mapping[int, list[YamlMapping]],
    ) -> None:
        for index, (event, time_ns) in enumerate(zip(events, times, strict=True)):
            is_report = (
                isinstance(event, RecordedFixMessage) and not event.inbound and index not in contra
            )
            if is_time_sensitive(event):
                self._add_wait(time_ns, MIN_REPORT_WAIT_NS if is_report else NS_PER_MS)
            for order in contra.get(index, ()):
                self.steps.append({"order": _escape_values(order)})
                self._awaits_response = True
            if isinstance(event, RecordedAction):
                self._add_action(event)
            elif event.inbound:
                self._add_request(event)
            else:
                self._add_expectation(event)

    def _add_wait(self, time_ns: int, min_ns: int) -> None:
        gap_ns = (time_ns - self._now_ns) // NS_PER_MS * NS_PER_MS
        if gap_ns >= min_ns:
            self.steps.append({"wait": _format_duration(gap_ns)})
            self._now_ns, self._awaits_response = self._now_ns + gap_ns, False

    def _add_action(self, event: RecordedAction) -> None:
        if event.step == "clock":
            return  # The `wait` steps already reproduce the market clock's jumps.
        values = _escape_values(event.values)
        for key, tag in _ID_TAGS.items():
            if values.get(key) is not None:
                values[key] = self._capture_reference(tag, str(values[key]))
        self.steps.append({event.step: values})

    def _add_request(self, event: RecordedFixMessage) -> None:
        name, tags = event.session, dict(event.pairs)
        if tags[35] == "A":
            options = {
                tag: tags[tag] for tag in (95, 96) if 96 in tags and name in self._pillar_sessions
            }
            if options or self._has_traded or name in self._started_sessions:
                self.steps.append({"logon": {"by": name} | ({"tags": options} if options else {})})
                self.steps.append({"expect": {"to": name, "status": "logged_on"}})
            self._logged_out_sessions.discard(name)
        elif tags[35] == "5":
            if name not in self._logged_out_sessions:
                self.steps += [{"logout": name}, {"expect": {"to": name, "status": "logged_out"}}]
            self._logged_out_sessions.add(name)
        else:
            # In a bulk cancel, which has no OrigClOrdID, tag 37 is a code and not an id.
            is_bulk = name in self._pillar_sessions and 41 not in tags
            pairs = [
                (
                    tag,
                    self._capture_reference(tag, value)
                    if tag == 37 and not is_bulk
                    else escape_variables(value),
                )
                for tag, value in event.pairs
                if tag not in _OMITTED_TAGS
            ]
            self.steps.append({"send": {"by": name, "fix": format_pairs(pairs)}})
            self._awaits_response = self._has_traded = True
        self._started_sessions.add(name)

    def _add_expectation(self, event: RecordedFixMessage) -> None:
        text = format_pairs(pair for pair in event.pairs if pair[0] not in UNCOMPARED_TAGS)
        expect = {"to": event.session, "fix": escape_variables(text)}
        for pair in event.pairs:
            if pair[0] in _ID_TAGS.values():
                self._first_seen.setdefault(pair, expect)
        self.steps.append({"expect": expect})
        self._now_ns += self._round_trip_ns * self._awaits_response
        self._awaits_response = False

    def _capture_reference(self, tag: int, value: str) -> str:
        """A replay assigns different ids, so a quoted id becomes a captured variable."""
        expect = self._first_seen.get((tag, value))
        if expect is None:
            return escape_variables(value)
        name = self._variable_names.setdefault((tag, value), f"id_{len(self._variable_names) + 1}")
        expect.setdefault("capture", {})[name] = tag
        return f"${{{name}}}"


def is_time_sensitive(event: RecordedEvent) -> bool:
    """Logons and clock actions get no wait: a client may log on hours before its first order."""
    return (
        event.step != "clock" if isinstance(event, RecordedAction) else (35, "A") not in event.pairs
    )


def _format_duration(gap_ns: int) -> str:
    return format_duration(gap_ns) if gap_ns >= 10_000 * NS_PER_MS else f"{gap_ns // NS_PER_MS}ms"


def _escape_values(values: Mapping[str, Any]) -> YamlMapping:
    return {key: escape_variables(v) if isinstance(v, str) else v for key, v in values.items()}
