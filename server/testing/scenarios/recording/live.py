"""Reads a live server's messages and its operator's actions, from its last reset on."""

from collections.abc import Iterator
from typing import Any

from bumpex.server.control.console import seat as console
from bumpex.server.testing.scenarios.live.remote import Remote
from bumpex.server.testing.scenarios.live.window import Logged, Window
from bumpex.server.testing.scenarios.recording.events import MAX_EVENTS, Acted, Event, Recording

_SESSION_KEYS = {"comp_id", "dialect", "mpids", "market_maker_in", "cancel_on_disconnect"}
_SESSION_KEYS |= {"priority_updates", "self_trade"}
_SYMBOL_KEYS = ("symbol", "previous_close", "listing_market", "pilot_group")


class LiveRecorder:
    def __init__(self, remote: Remote) -> None:
        self._remote, self._server = remote, remote.describe()
        self._window = Window(remote, from_start=True)
        self._events: list[Event] = []
        self._cursor = self._missed = 0
        self._symbols: dict[str, dict[str, Any]] = {}
        self._note_symbols()

    @property
    def is_full(self) -> bool:
        return len(self._events) >= MAX_EVENTS

    def poll(self) -> None:
        self._events += (each for each in self._window.poll() if (35, "0") not in each.pairs)
        actions = list(self._actions())
        self._events += actions
        if any(each.step == "reset" for each in actions):
            self._note_symbols()

    def recording(self) -> Recording:
        server, events = self._server, sorted(self._events, key=lambda each: each.time_ns or 0)
        resets = [n for n, e in enumerate(events) if isinstance(e, Acted) and e.step == "reset"]
        recording = Recording(events, server.profile, server.delay_us, server.empty)
        if resets:
            reset, recording.events = events[resets[-1]], events[resets[-1] + 1 :]
            assert isinstance(reset, Acted)
            if reset.values.get("empty") is not None:
                recording.empty = str(reset.values["empty"]).lower() in ("true", "1")
        if missed := self._missed + self._window.missed * (not resets):
            recording.warnings.append(f"{missed} events had left the server's window")
        recording.symbols = self._symbols
        for seat in server.sessions:
            copies: dict[str, Any] = {"drop_copy": {}} if seat.drop_copy else {}
            recording.sessions[seat.comp_id] = seat.model_dump(include=_SESSION_KEYS) | copies
        self._reseat_console(recording)
        return recording

    def _reseat_console(self, recording: Recording) -> None:
        """Nobody else can log on as the console, so a session that is idle plays its part."""
        seats = self._server.sessions
        used = {each.session for each in recording.events if isinstance(each, Logged)}
        unlisted = used - {each.comp_id for each in seats}
        own = next((name for name in unlisted if name.startswith(console.COMP_ID)), None)
        plain = (e for e in reversed(seats) if e.dialect == "standard" and not e.drop_copy)
        idle = (e.comp_id for e in plain if not e.needs_password and e.comp_id not in used)
        if own is None or (spare := next(idle, None)) is None:
            return
        for index, each in enumerate(recording.events):
            if isinstance(each, Logged) and each.session == own:
                recording.events[index] = each._replace(session=spare)
            elif isinstance(each, Acted) and each.values.get("session") == own:
                recording.events[index] = each._replace(values=each.values | {"session": spare})

    def _note_symbols(self) -> None:
        shown = self._remote.get("/api/symbols")
        self._symbols = {each["symbol"]: {key: each[key] for key in _SYMBOL_KEYS} for each in shown}

    def _actions(self) -> Iterator[Acted]:
        while (page := self._remote.get("/api/actions", after=self._cursor))["actions"]:
            self._cursor = page["cursor"]
            self._missed += page["missed"]
            for each in page["actions"]:
                self._missed += each["values"] is None
                yield Acted(each["time_ns"], each["step"], each["values"] or {})
