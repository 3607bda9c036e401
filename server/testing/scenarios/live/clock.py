"""A live server's market clock, as a scenario moves it."""

import time

from bumpex.server.control.clock import SetClock
from bumpex.server.market.calendar import clock_text, date_of, instant
from bumpex.server.testing.scenarios.live.remote import Remote


class LiveClock:
    """While it is stepped, the server's clock is paused, and shows what the script has let pass.

    So a busy machine cannot carry a step past a freeze or an auction that it was meant to precede.
    """

    def __init__(self, remote: Remote, stepped: bool) -> None:
        self.stepped = stepped
        self.script_ns = 0
        self.skipped_ns = 0
        self._remote = remote
        self._start_ns = self._shown_ns = 0

    def start(self) -> None:
        self.script_ns = 0
        self._start_ns = self._shown_ns = self._read()

    def now_ns(self) -> int:
        return time.monotonic_ns() + self.skipped_ns

    def show(self, script_ns: int) -> None:
        if self.stepped and self._start_ns + script_ns > self._shown_ns:
            self._move(self._start_ns + script_ns)

    def go_to(self, wish: SetClock, forgiving: bool) -> None:
        """Live steps take longer than scripted ones, so `at` forgives a time that has just gone."""
        wish.check()
        now_ns = self._read()
        if wish.speed is not None:
            self.stepped = False
            self._remote.post("/api/clock", {"speed": wish.speed})
        if wish.time is None:
            return
        target_ns = instant(wish.date or date_of(now_ns), wish.time)
        if not (forgiving and self._start_ns <= target_ns <= now_ns):
            self.skipped_ns += max(0, target_ns - now_ns)
            self._move(target_ns)
            self.script_ns += target_ns - now_ns

    def release(self) -> None:
        if self.stepped:
            self._remote.post("/api/clock", {"speed": 1})

    def _move(self, market_ns: int) -> None:
        moment = f"{clock_text(market_ns)}{market_ns % 1000:03d}"
        self._remote.post("/api/clock", {"time": moment, "date": str(date_of(market_ns))})
        self._shown_ns = market_ns

    def _read(self) -> int:
        shown = self._remote.get("/api/clock")
        now = SetClock.model_validate({"time": shown["time"], "date": shown["date"]})
        assert now.date is not None and now.time is not None
        return instant(now.date, now.time)
