"""One connection to the control API. An action, such as an away quote, counts from arrival."""

import asyncio
import re
from typing import Any, cast

from uvicorn.protocols.http.h11_impl import H11Protocol

from bumpex.server.control.catalog import ACTIONS
from bumpex.server.runtime.arrival_holds import ArrivalHold
from bumpex.server.runtime.live_exchange import LiveExchange
from bumpex.server.runtime.stamped_transport import StampedTransport

FIRST_REQUEST_TIMEOUT_S = 5
_ACTION_PATH = re.compile(
    "|".join(re.sub(r"\{\w+\}", ".+", each.path) for each in ACTIONS.values())
)


class HttpConnection(H11Protocol):
    def __init__(self, live: LiveExchange, **uvicorn_arguments: Any) -> None:
        super().__init__(**uvicorn_arguments)
        self._live = live
        self._hold: ArrivalHold | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        """Closes a connection that sends no request, so that idle ones cannot use up the limit."""
        super().connection_made(transport)
        self.loop.call_later(FIRST_REQUEST_TIMEOUT_S, self._close_if_silent)

    def handle_events(self) -> None:
        """Takes the hold only for a whole request, so that a slow client holds nobody up."""
        super().handle_events()
        cycle = self.cycle
        if (
            cycle
            and self._hold is None
            and not (cycle.more_body or cycle.response_started or self.flow.write_paused)
            and cycle.scope["method"] == "POST"
            and _ACTION_PATH.fullmatch(cycle.scope["path"])
        ):
            self._hold = self._live.holds.take(cast(StampedTransport, self.transport).received_ns)
            cycle.scope["state"]["arrival"] = self._hold

    def on_response_complete(self) -> None:
        self._release_hold()
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        self._release_hold()
        super().connection_lost(exc)

    def _release_hold(self) -> None:
        if self._hold is not None:
            self._live.holds.release(self._hold)
            self._hold = None

    def _close_if_silent(self) -> None:
        if not self.cycle:
            self.transport.close()
