"""The console's routes: its static files, its stream of topics, its ticket and its order tools."""

from collections.abc import AsyncIterator
from functools import cache
from importlib.resources import files
from typing import Annotated

from fastapi import FastAPI, Query, Response
from fastapi.responses import RedirectResponse, StreamingResponse
from pydantic import BaseModel

from bumpex.config.field_types import suggest_choice
from bumpex.server.control.console.topics import TOPICS, ConsoleSubscription
from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.operation import OperationRefused, Settle
from bumpex.server.web.api import order_tools
from bumpex.server.web.api.live_only import require_live
from bumpex.server.web.console.order_ticket import (
    ConsoleCancel,
    ConsoleOrder,
    ConsoleReplace,
    OrderTicket,
)
from bumpex.server.web.console.stream import stream_topics

MAX_STREAMS = 16
FEED_CERTIFICATION_PATH = "/api/certification/feeds"
MEDIA_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
MEDIA_TYPES["svg"] = "image/svg+xml"

_Name = Annotated[str, Query(max_length=200)]


class Asked(BaseModel):
    id: str
    """The request's ClOrdID."""


class NdjsonResponse(StreamingResponse):
    media_type = "application/x-ndjson"


def add_routes(app: FastAPI, driver: ExchangeDriver) -> None:
    subscriptions: set[ConsoleSubscription] = set()

    @cache
    def ticket() -> OrderTicket:
        return OrderTicket(require_live(driver))

    order_tools.add_routes(app, driver, ticket)

    @app.get("/", include_in_schema=False)
    async def page() -> Response:
        return _static_file_response("index.html")

    @app.get("/favicon.ico", include_in_schema=False)
    async def icon() -> Response:
        return _static_file_response("icon.svg")

    @app.get("/console", include_in_schema=False)
    @app.get("/console/", include_in_schema=False)
    async def folder() -> Response:
        return RedirectResponse("/")

    @app.get("/console/{name}", include_in_schema=False)
    async def file(name: str) -> Response:
        return _static_file_response(name)

    async def tracked_stream(
        subscription: ConsoleSubscription, topics: list[str]
    ) -> AsyncIterator[bytes]:
        paths = {getattr(each, "path", "") for each in app.routes}
        hello = subscription.hello("/api/certification" in paths, FEED_CERTIFICATION_PATH in paths)
        subscriptions.add(subscription)
        try:
            async for line in stream_topics(require_live(driver), subscription, topics, hello):
                yield line
        finally:
            subscriptions.discard(subscription)

    @app.get("/api/console/stream", response_class=NdjsonResponse)
    async def stream(topics: _Name = "status", symbol: _Name = "", find: _Name = "") -> Response:
        """A line of JSON whenever one of the topics changes, until the exchange stops or resets."""
        names = list(dict.fromkeys(topics.split(",")))
        for name in names:
            if name not in TOPICS:
                hint = suggest_choice(name[:20], list(TOPICS))
                raise OperationRefused("topics", f"{name[:20]!r} is not a topic; {hint}")
        if len(subscriptions) >= MAX_STREAMS:
            raise OperationRefused("topics", f"{MAX_STREAMS} consoles are open already", 429)
        live = require_live(driver)
        subscription = ConsoleSubscription(live, live.console_tape, ticket().reports, symbol, find)
        return NdjsonResponse(
            tracked_stream(subscription, names), headers={"X-Accel-Buffering": "no"}
        )

    @app.post("/api/console/order")
    async def order(wish: ConsoleOrder) -> Asked:
        """Sends a NewOrderSingle on the console's FIX session, through the delay."""
        cl_ord_id = ticket().send_order(wish)
        await require_live(driver).perform(Settle())
        return Asked(id=cl_ord_id)

    @app.post("/api/console/replace")
    async def replace(wish: ConsoleReplace) -> Asked:
        """Sends an OrderCancelReplaceRequest for one of the console's own orders."""
        cl_ord_id = ticket().send_replace(wish)
        await require_live(driver).perform(Settle())
        return Asked(id=cl_ord_id)

    @app.post("/api/console/cancel")
    async def cancel(wish: ConsoleCancel) -> Asked:
        """Sends an OrderCancelRequest for one of the console's own orders, through the delay."""
        cl_ord_id = ticket().send_cancel(wish)
        await require_live(driver).perform(Settle())
        return Asked(id=cl_ord_id)


def _static_file_response(name: str) -> Response:
    if name not in _static_files():
        raise OperationRefused("path", "the console has no such file", 404)
    return Response(_static_files()[name], media_type=MEDIA_TYPES[name.rpartition(".")[2]])


@cache
def _static_files() -> dict[str, bytes]:
    """Reads every static file once, so that no path from a request ever reaches the disk."""
    folder = files("bumpex.server.web.console.static").iterdir()
    return {f.name: f.read_bytes() for f in folder if f.name.rpartition(".")[2] in MEDIA_TYPES}
