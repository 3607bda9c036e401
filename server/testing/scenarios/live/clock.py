"""Moves a live server's market clock to follow a scenario."""

import time

from bumpex.config.field_types import NS_PER_S
from bumpex.server.control.clock import SetClock
from bumpex.server.market.calendar import date_of, format_market_time, to_epoch_ns
from bumpex.server.testing.scenarios.live.api_client import ControlApiClient


class LiveScenarioClock:
    """In stepped mode, the server's clock is paused and advances only with the script's time.

    A busy machine then cannot push a step past a freeze or an auction that it should precede.
    """

    def __init__(self, api: ControlApiClient, stepped: bool) -> None:
        self.is_stepped = stepped
        self.script_ns = 0
        """How much time the script has let pass since it started."""
        self.skipped_ns = 0
        """How much time has been skipped instead of waited for."""
        self._api = api
        self._start_ns = self._market_ns = 0

    def start(self) -> None:
        self.script_ns = 0
        self._start_ns = self._market_ns = self._read_market_time()

    def now_ns(self) -> int:
        return time.monotonic_ns() + self.skipped_ns

    def sync_to_script(self, script_ns: int) -> None:
        if self.is_stepped and self._start_ns + script_ns > self._market_ns:
            self._set_market_time(self._start_ns + script_ns)

    def is_in_a_later_second(self, script_ns: int) -> bool:
        """Whether a stepped server's clock has yet to reach the second of this script time."""
        second = (self._start_ns + script_ns) // NS_PER_S
        return self.is_stepped and second > self._market_ns // NS_PER_S

    def advance_to(self, request: SetClock, allow_past: bool) -> None:
        """Live steps run slower than scripted, so `allow_past` accepts a time already passed."""
        request.check_fields()
        now_ns = self._read_market_time()
        if request.speed is not None:
            self.is_stepped = False
            self._api.post("/api/clock", {"speed": request.speed})
        if request.time is None:
            return
        target_ns = to_epoch_ns(request.date or date_of(now_ns), request.time)
        if not (allow_past and self._start_ns <= target_ns <= now_ns):
            self.skipped_ns += max(0, target_ns - now_ns)
            self._set_market_time(target_ns)
            self.script_ns += target_ns - now_ns

    def resume(self) -> None:
        if self.is_stepped:
            self._api.post("/api/clock", {"speed": 1})

    def _set_market_time(self, market_ns: int) -> None:
        moment = f"{format_market_time(market_ns)}{market_ns % 1000:03d}"
        self._api.post("/api/clock", {"time": moment, "date": str(date_of(market_ns))})
        self._market_ns = market_ns

    def _read_market_time(self) -> int:
        state = self._api.get("/api/clock")
        now = SetClock.model_validate({"time": state["time"], "date": state["date"]})
        assert now.date is not None and now.time is not None
        return to_epoch_ns(now.date, now.time)
