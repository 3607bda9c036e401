"""Turns events into steps: a client's message into `send`, and the exchange's into `expect`."""

from collections.abc import Mapping, Sequence
from typing import Any

from bumpex.config.fields import duration_text
from bumpex.server.testing.scenarios.diffing import FRAME_TAGS, LEFT_OUT
from bumpex.server.testing.scenarios.fix_text import pairs_text
from bumpex.server.testing.scenarios.live.window import Logged
from bumpex.server.testing.scenarios.recording.events import Acted, Event
from bumpex.server.testing.scenarios.variables import escaped

Written = dict[str, Any]

NS_PER_MS = 1_000_000
LEAST_WAIT_FOR_A_REPORT_NS = 500 * NS_PER_MS
"""An expectation waits out a shorter gap by itself."""
_NOT_SENT = FRAME_TAGS | {52, 122}
_ID_TAGS = {"order_id": 37, "exec_id": 17}


class StepWriter:
    def __init__(self, start_ns: int, round_trip_ns: int, pillar: set[str]) -> None:
        self.steps: list[Written] = []
        self._now_ns, self._round_trip_ns, self._pillar = start_ns, round_trip_ns, pillar
        self._awaits_answer = self._has_traded = False
        self._started: set[str] = set()
        self._left: set[str] = set()
        self._first_seen: dict[tuple[int, str], Written] = {}
        """The expectation in which each of the exchange's ids first came."""
        self._names: dict[tuple[int, str], str] = {}

    def add_all(
        self, events: Sequence[Event], times: Sequence[int], contra: Mapping[int, list[Written]]
    ) -> None:
        for index, (event, time_ns) in enumerate(zip(events, times, strict=True)):
            is_report = isinstance(event, Logged) and not event.inbound and index not in contra
            if matters_when(event):
                self._wait_for(time_ns, LEAST_WAIT_FOR_A_REPORT_NS if is_report else NS_PER_MS)
            for order in contra.get(index, ()):
                self.steps.append({"order": _escaped(order)})
                self._awaits_answer = True
            if isinstance(event, Acted):
                self._act(event)
            elif event.inbound:
                self._request(event)
            else:
                self._report(event)

    def _wait_for(self, time_ns: int, least_ns: int) -> None:
        gap_ns = (time_ns - self._now_ns) // NS_PER_MS * NS_PER_MS
        if gap_ns >= least_ns:
            self.steps.append({"wait": _duration(gap_ns)})
            self._now_ns, self._awaits_answer = self._now_ns + gap_ns, False

    def _act(self, event: Acted) -> None:
        if event.step == "clock":
            return  # The waits follow the market clock.
        values = _escaped(event.values)
        for key, tag in _ID_TAGS.items():
            if values.get(key) is not None:
                values[key] = self._reference(tag, str(values[key]))
        self.steps.append({event.step: values})

    def _request(self, event: Logged) -> None:
        name, tags = event.session, dict(event.pairs)
        if tags[35] == "A":
            options = {tag: tags[tag] for tag in (95, 96) if 96 in tags and name in self._pillar}
            if options or self._has_traded or name in self._started:
                self.steps.append({"logon": {"by": name} | ({"tags": options} if options else {})})
                self.steps.append({"expect": {"to": name, "status": "logged_on"}})
            self._left.discard(name)
        elif tags[35] == "5":
            if name not in self._left:
                self.steps += [{"logout": name}, {"expect": {"to": name, "status": "logged_out"}}]
            self._left.add(name)
        else:
            # In a bulk cancel, which has no OrigClOrdID, tag 37 is a code and not an id.
            is_bulk = name in self._pillar and 41 not in tags
            pairs = [
                (tag, self._reference(tag, value) if tag == 37 and not is_bulk else escaped(value))
                for tag, value in event.pairs
                if tag not in _NOT_SENT
            ]
            self.steps.append({"send": {"by": name, "fix": pairs_text(pairs)}})
            self._awaits_answer = self._has_traded = True
        self._started.add(name)

    def _report(self, event: Logged) -> None:
        text = pairs_text(pair for pair in event.pairs if pair[0] not in LEFT_OUT)
        expect = {"to": event.session, "fix": escaped(text)}
        for pair in event.pairs:
            if pair[0] in _ID_TAGS.values():
                self._first_seen.setdefault(pair, expect)
        self.steps.append({"expect": expect})
        self._now_ns += self._round_trip_ns * self._awaits_answer
        self._awaits_answer = False

    def _reference(self, tag: int, value: str) -> str:
        """A replay's ids are its own, so it captures those that it must quote."""
        expect = self._first_seen.get((tag, value))
        if expect is None:
            return escaped(value)
        name = self._names.setdefault((tag, value), f"id_{len(self._names) + 1}")
        expect.setdefault("capture", {})[name] = tag
        return f"${{{name}}}"


def matters_when(event: Event) -> bool:
    """A client may log on hours before its first order, and a replay need not wait as long."""
    return event.step != "clock" if isinstance(event, Acted) else (35, "A") not in event.pairs


def _duration(gap_ns: int) -> str:
    return duration_text(gap_ns) if gap_ns >= 10_000 * NS_PER_MS else f"{gap_ns // NS_PER_MS}ms"


def _escaped(values: Mapping[str, Any]) -> Written:
    return {key: escaped(v) if isinstance(v, str) else v for key, v in values.items()}
