"""Errands inside the delay. A restart would otherwise strand routed shares there for good."""

from typing import Any, NamedTuple

from bumpex.server.core.clocks import Clock
from bumpex.server.core.delay import DelayLine, Path
from bumpex.server.core.errands import Action, Errand, Errands
from bumpex.server.core.kept import Kept


class _Trip(NamedTuple):
    path: Path | None
    late_ns: int
    errand: Errand


class Transit:
    """After a restart each starts its leg again, in the order that they first set out."""

    def __init__(
        self, state_store: Kept, callbacks: Errands, delay: DelayLine, clock: Clock
    ) -> None:
        self._delay = delay
        self._clock = clock
        self._callbacks = callbacks
        self._paths = {path: delay.path(path) for path in Path}
        self._storing = state_store.storing
        self._trips = state_store.custom_table("transit", self._dump, self._load)
        self._last_number = 0
        state_store.on_resume(self._set_out_again)

    def send(self, path: Path | None, action: Action, *args: Any, late_ns: int = 0) -> None:
        """The path None is the network to an Away Market. `late_ns` comes before the leg."""
        if not self._storing:
            self._hold(path, late_ns, action, *args)
            return
        self._last_number += 1
        self._trips[self._last_number] = _Trip(path, late_ns, Errand(action, args))
        self._hold(path, late_ns, self._arrive, self._last_number)

    def _hold(self, path: Path | None, late_ns: int, action: Action, *args: Any) -> None:
        delay = self._delay
        lane = delay.to_send if path is Path.TO_AWAY_MARKET else delay.to_work
        monitor = delay.away_network if path is None else self._paths[path]
        lane.hold(monitor, self._clock.now_ns() + late_ns, action, *args)

    def _arrive(self, number: int) -> None:
        action, args = self._trips[number].errand
        del self._trips[number]
        action(*args)

    def _set_out_again(self) -> None:
        for number, trip in self._trips.items():
            self._last_number = number
            self._hold(trip.path, trip.late_ns, self._arrive, number)

    def _dump(self, trip: _Trip) -> object:
        return trip.path, trip.late_ns, self._callbacks.dump(trip.errand)

    def _load(self, stored: Any) -> _Trip:
        path, late_ns, errand = stored
        return _Trip(path and Path(path), late_ns, self._callbacks.load(errand))
