"""The console's routes: its files, the stream that it watches, and its order ticket."""

from collections.abc import AsyncIterator
from functools import cache
from importlib.resources import files
from typing import Annotated

from fastapi import FastAPI, Query, Response
from fastapi.responses import RedirectResponse, StreamingResponse
from pydantic import BaseModel

from bumpex.config.fields import suggestion
from bumpex.server.control.console.topics import TOPICS, Watch
from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.operation import Refusal
from bumpex.server.control.restart import Settle
from bumpex.server.web.api.live_only import require_live
from bumpex.server.web.console.stream import lines
from bumpex.server.web.console.ticket import ConsoleCancel, ConsoleOrder, OrderTicket

MOST_STREAMS = 16
MEDIA_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
MEDIA_TYPES["svg"] = "image/svg+xml"

_Name = Annotated[str, Query(max_length=200)]


class Asked(BaseModel):
    id: str
    """The request's ClOrdID."""


class LinesResponse(StreamingResponse):
    media_type = "application/x-ndjson"


def add_routes(app: FastAPI, driver: ExchangeDriver) -> None:
    watches: set[Watch] = set()

    @cache
    def ticket() -> OrderTicket:
        return OrderTicket(require_live(driver))

    @app.get("/", include_in_schema=False)
    async def page() -> Response:
        return _file("index.html")

    @app.get("/favicon.ico", include_in_schema=False)
    async def icon() -> Response:
        return _file("icon.svg")

    @app.get("/console", include_in_schema=False)
    @app.get("/console/", include_in_schema=False)
    async def folder() -> Response:
        return RedirectResponse("/")

    @app.get("/console/{name}", include_in_schema=False)
    async def file(name: str) -> Response:
        return _file(name)

    async def counted(watch: Watch, topics: list[str]) -> AsyncIterator[bytes]:
        certifying = any(getattr(each, "path", "") == "/api/certification" for each in app.routes)
        watches.add(watch)
        try:
            async for line in lines(require_live(driver), watch, topics, certifying):
                yield line
        finally:
            watches.discard(watch)

    @app.get("/api/console/stream", response_class=LinesResponse)
    async def stream(topics: _Name = "status", symbol: _Name = "", find: _Name = "") -> Response:
        """A line of JSON whenever one of the topics changes, until the exchange stops or resets."""
        names = list(dict.fromkeys(topics.split(",")))
        for name in names:
            if name not in TOPICS:
                hint = suggestion(name[:20], list(TOPICS))
                raise Refusal("topics", f"{name[:20]!r} is not a topic; {hint}")
        if len(watches) >= MOST_STREAMS:
            raise Refusal("topics", f"{MOST_STREAMS} consoles are open already", 429)
        live = require_live(driver)
        watch = Watch(live, live.tape, ticket().reports, symbol, find)
        return LinesResponse(counted(watch, names), headers={"X-Accel-Buffering": "no"})

    @app.post("/api/console/order")
    async def order(wish: ConsoleOrder) -> Asked:
        """Sends a NewOrderSingle on the console's FIX session, through the delay."""
        name = ticket().enter(wish)
        await require_live(driver).perform(Settle())
        return Asked(id=name)

    @app.post("/api/console/cancel")
    async def cancel(wish: ConsoleCancel) -> Asked:
        """Sends an OrderCancelRequest for one of the console's own orders, through the delay."""
        name = ticket().cancel(wish)
        await require_live(driver).perform(Settle())
        return Asked(id=name)


def _file(name: str) -> Response:
    if name not in _shipped():
        raise Refusal("path", "the console has no such file", 404)
    return Response(_shipped()[name], media_type=MEDIA_TYPES[name.rpartition(".")[2]])


@cache
def _shipped() -> dict[str, bytes]:
    """A request only ever picks from these, so no path of its own reaches the disk."""
    folder = files("bumpex.server.web.console.static").iterdir()
    return {f.name: f.read_bytes() for f in folder if f.name.rpartition(".")[2] in MEDIA_TYPES}
