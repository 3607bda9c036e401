"""Records a live server's FIX messages and operator actions since its last reset."""

from collections.abc import Iterator
from typing import Any

from bumpex.server.control.console import console_session as console
from bumpex.server.testing.scenarios.live.api_client import ControlApiClient
from bumpex.server.testing.scenarios.live.message_poller import MessageLogPoller, RecordedFixMessage
from bumpex.server.testing.scenarios.recording.events import (
    MAX_EVENTS,
    RecordedAction,
    RecordedEvent,
    SessionRecording,
)

_SESSION_KEYS = {"comp_id", "dialect", "mpids", "market_maker_in", "cancel_on_disconnect"}
_SESSION_KEYS |= {"priority_updates", "self_trade"}
_SYMBOL_KEYS = ("symbol", "previous_close", "listing_market", "pilot_group")


class LiveRecorder:
    def __init__(self, api: ControlApiClient) -> None:
        self._api, self._server = api, api.fetch_server_view()
        self._poller = MessageLogPoller(api, from_start=True)
        self._events: list[RecordedEvent] = []
        self._cursor = self._missed = 0
        self._symbols: dict[str, dict[str, Any]] = {}
        self._fetch_symbols()

    @property
    def is_full(self) -> bool:
        return len(self._events) >= MAX_EVENTS

    def poll(self) -> None:
        self._events += (each for each in self._poller.poll() if (35, "0") not in each.pairs)
        actions = list(self._fetch_actions())
        self._events += actions
        if any(each.step == "reset" for each in actions):
            self._fetch_symbols()

    def build_recording(self) -> SessionRecording:
        server, events = self._server, sorted(self._events, key=lambda each: each.time_ns or 0)
        resets = [
            n for n, e in enumerate(events) if isinstance(e, RecordedAction) and e.step == "reset"
        ]
        recording = SessionRecording(events, server.profile, server.delay_us, server.empty)
        if resets:
            reset, recording.events = events[resets[-1]], events[resets[-1] + 1 :]
            assert isinstance(reset, RecordedAction)
            if reset.values.get("empty") is not None:
                recording.empty = str(reset.values["empty"]).lower() in ("true", "1")
        if missed := self._missed + self._poller.missed * (not resets):
            recording.warnings.append(f"{missed} events had left the server's window")
        recording.symbols = self._symbols
        for session in server.sessions:
            copies: dict[str, Any] = {"drop_copy": {}} if session.drop_copy else {}
            recording.sessions[session.comp_id] = session.model_dump(include=_SESSION_KEYS) | copies
        self._reassign_console_session(recording)
        return recording

    def _reassign_console_session(self, recording: SessionRecording) -> None:
        """A scenario cannot log on as the console, so its messages move to an unused session."""
        sessions = self._server.sessions
        used = {each.session for each in recording.events if isinstance(each, RecordedFixMessage)}
        unlisted = used - {each.comp_id for each in sessions}
        console_id = next((name for name in unlisted if name.startswith(console.COMP_ID)), None)
        plain = (e for e in reversed(sessions) if e.dialect == "standard" and not e.drop_copy)
        idle = (e.comp_id for e in plain if not e.needs_password and e.comp_id not in used)
        if console_id is None or (idle_id := next(idle, None)) is None:
            return
        for index, each in enumerate(recording.events):
            if isinstance(each, RecordedFixMessage) and each.session == console_id:
                recording.events[index] = each._replace(session=idle_id)
            elif isinstance(each, RecordedAction) and each.values.get("session") == console_id:
                recording.events[index] = each._replace(values=each.values | {"session": idle_id})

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
