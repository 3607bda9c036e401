"""The control API's own GET routes, asked without a socket, about an exchange in virtual time."""

import asyncio
from collections import Counter
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, Protocol, cast

import httpx

from bumpex.config.settings import Settings
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.runtime.live import LiveExchange
from bumpex.server.testing.scenarios.live.remote import answer_of
from bumpex.server.testing.scenarios.venue import BadStep
from bumpex.server.web.api.app import make_app


class _Holder(Protocol):
    settings: Settings

    @property
    def exchange(self) -> Exchange: ...


class _WithoutSockets:
    """As much of a LiveExchange as exists in virtual time."""

    def __init__(self, holder: _Holder) -> None:
        self._holder = holder
        self.settings = holder.settings
        self.fix_port, self.reads_paused = holder.settings.fix_port, 0
        self.sockets: dict[int, object] = {}
        self.feeds = SimpleNamespace(sent=Counter[str](), lost=Counter[str]())

    @property
    def exchange(self) -> Exchange:
        return self._holder.exchange


def inner_routes(holder: _Holder) -> Callable[[str], Any]:
    app = make_app(cast(LiveExchange, _WithoutSockets(holder)), None)

    async def ask(path: str) -> httpx.Response:
        transport = httpx.ASGITransport(app)
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return await client.get(path)

    def get(path: str) -> Any:
        try:
            return answer_of(asyncio.run(ask(path)))
        except AttributeError as error:
            if not isinstance(error.obj, _WithoutSockets | SimpleNamespace):
                raise
            raise BadStep(f"only a live server has {path}; run this with --connect") from None

    return get
