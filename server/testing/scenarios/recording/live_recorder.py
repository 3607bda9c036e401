"""Records a live server's FIX messages and operator actions since its last reset."""

import heapq
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from bumpex.binary_layouts import REQUESTS
from bumpex.server.control.console import console_session as console
from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.scenarios.live.api_client import ControlApiClient
from bumpex.server.testing.scenarios.live.message_poller import MessageLogPoller
from bumpex.server.testing.scenarios.recording.events import (
    RecordedAction,
    RecordedEvent,
    RecordedMessage,
    SessionRecording,
    without_secrets,
)
from bumpex.server.testing.scenarios.recording.survey import symbol_of
from bumpex.server.testing.scenarios.recording.temporary_storage import TemporaryList

_SESSION_KEYS = {"comp_id", "dialect", "mpids", "market_maker_in", "cancel_on_disconnect"}
_SESSION_KEYS |= {"priority_updates", "self_trade", "client_id"}
_SYMBOL_KEYS = ("symbol", "previous_close", "listing_market", "pilot_group")


class LiveRecorder:
    def __init__(self, api: ControlApiClient, cleanup: ExitStack) -> None:
        self.count = 0
        """The messages and actions since the last reset, not counting heartbeats."""
        self._api, self._server = api, api.fetch_server_view()
        self._poller = MessageLogPoller(api, from_start=True)
        self._messages = TemporaryList[RecordedMessage](cleanup)
        self._actions = TemporaryList[RecordedAction](cleanup)
        self._last_reset: RecordedAction | None = None
        self._last_seen_ns: dict[str, int] = {}
        self._cursor = self._missed = 0
        self._remarks = Remarks()
        self._symbols: dict[str, dict[str, Any]] = {}
        self._fetch_symbols()

    def poll(self) -> None:
        reset, has_new_symbol = self._last_reset, False
        # Actions come first, so that no message from before a reset is counted.
        for action in self._fetch_actions():
            self._actions.append(action)
            self.count += 1
            if action.step == "reset":
                if self._messages:
                    self._remarks.add("the server was reset, and what came before is left out")
                self._last_reset, self.count = action, 0
                self._missed = self._poller.missed = 0
        for time_ns, session, inbound, fields in self._poller.poll():
            if fields[0] == (8, "PILLAR"):
                if inbound and dict(fields)[35] in REQUESTS:
                    self._remarks.add(
                        f"{session}'s binary requests are left out; only FIX is recorded"
                    )
                continue
            location = f"{session} 34={dict(fields).get(34)}"
            pairs = without_secrets(fields, location, self._remarks)
            message = RecordedMessage.from_pairs(time_ns, session, inbound, pairs, location)
            if not self._is_after_reset(message):
                self._poller.missed = 0
            elif message.tags.get(35, "0") != "0":
                self._messages.append(message)
                self._last_seen_ns[session] = time_ns or 0
                if message.tags.get(150) == "0":  # With --auto-list, an order lists its symbol.
                    has_new_symbol |= symbol_of(message.tags) not in self._symbols
                self.count += 1
        if self._last_reset is not reset or has_new_symbol:
            self._fetch_symbols()

    def build_recording(self) -> SessionRecording:
        server, reset = self._server, self._last_reset
        size = len(self._messages) + len(self._actions)
        recording = SessionRecording(
            self._events(), self._remarks, size, True, server.profile, server.delay_us, server.empty
        )
        if reset is not None and reset.values.get("empty") is not None:
            recording.empty = str(reset.values["empty"]).lower() in ("true", "1")
        if missed := self._missed + self._poller.missed:
            recording.remarks.add("events had left the server's window", count=missed)
        recording.symbols = self._symbols
        for session in server.sessions:
            copies: dict[str, Any] = {"drop_copy": {}} if session.drop_copy else {}
            settings = session.model_dump(include=_SESSION_KEYS, exclude_none=True)
            recording.sessions[session.comp_id] = settings | copies
        return recording

    def _is_after_reset(self, event: RecordedEvent) -> bool:
        reset = self._last_reset
        return reset is None or (event.time_ns or 0) > (reset.time_ns or 0)

    def _events(self) -> Iterator[RecordedEvent]:
        renamed = self._console_stand_in()
        sources: list[Iterator[RecordedEvent]] = [iter(self._messages), iter(self._actions)]
        merged = heapq.merge(*sources, key=lambda each: each.time_ns or 0)
        for event in filter(self._is_after_reset, merged):
            if isinstance(event, RecordedMessage):
                event.session = renamed.get(event.session, event.session)
            elif event.values.get("session") in renamed:
                event.values["session"] = renamed[event.values["session"]]
            yield event

    def _console_stand_in(self) -> dict[str, str]:
        """A scenario cannot log on as the console, so its messages move to an unused session."""
        sessions, reset = self._server.sessions, self._last_reset
        since_ns = (reset.time_ns or 0) if reset else 0
        used = {name for name, time_ns in self._last_seen_ns.items() if time_ns > since_ns}
        unlisted = used - {each.comp_id for each in sessions}
        console_id = next((name for name in unlisted if name.startswith(console.COMP_ID)), None)
        plain = (e for e in reversed(sessions) if e.dialect == "standard" and not e.drop_copy)
        idle = (e.comp_id for e in plain if not e.needs_password and e.comp_id not in used)
        idle_id = next(idle, None)
        return {console_id: idle_id} if console_id and idle_id else {}

    def _fetch_symbols(self) -> None:
        symbols = self._api.get("/api/symbols")
        self._symbols = {
            each["symbol"]: {key: each[key] for key in _SYMBOL_KEYS} for each in symbols
        }

    def _fetch_actions(self) -> Iterator[RecordedAction]:
        while (page := self._api.get("/api/actions", after=self._cursor))["actions"]:
            self._cursor = page["cursor"]
            self._missed += page["missed"]
            for each in page["actions"]:
                self._missed += each["values"] is None
                yield RecordedAction(each["time_ns"], each["step"], each["values"] or {})
