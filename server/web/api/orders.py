"""The routes that list orders and return their audit trails."""

import asyncio
from typing import Annotated, Any, Literal

import msgspec
from fastapi import FastAPI, Query, Response

from bumpex.server.audit.trail import Stories, Summaries
from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.order_export import OrderExport, export_orders
from bumpex.server.control.order_views import (
    MAX_ID_CHARS,
    OrderIdKind,
    audit_trails_view,
    orders_view,
)
from bumpex.server.core.incremental import Incremental
from bumpex.server.web.api.incremental import run_incremental

_Id = Annotated[str | None, Query(max_length=MAX_ID_CHARS)]


def add_routes(app: FastAPI, driver: ExchangeDriver) -> None:
    lookup_lock = asyncio.Lock()

    async def run_lookup[T](work: Incremental[T]) -> T:
        """Runs one look-up at a time, so that many of them cannot add up to a long stall."""
        async with lookup_lock:
            return await run_incremental(work)

    @app.get("/api/orders", responses=_openapi_responses(Summaries))
    async def orders(
        session: str | None = None,
        symbol: str | None = None,
        status: Literal["open", "closed", ""] = "",
        search: _Id = None,
        limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    ) -> Response:
        """Members' open and recent orders, newest first."""
        is_open = status == "open" if status else None
        work = orders_view(driver.exchange, session, symbol, is_open, search, limit)
        return _json_response(await run_lookup(work))

    @app.get("/api/orders/export", responses=_openapi_responses(OrderExport))
    async def export() -> Response:
        """Every open or remembered order, with its chain of ClOrdIDs, oldest first."""
        return _json_response(await run_lookup(export_orders(driver.exchange)))

    @app.get("/api/orders/explain", responses=_openapi_responses(Stories))
    async def explain(
        name: Annotated[_Id, Query(alias="id")] = None,
        session: str | None = None,
        by: OrderIdKind | None = None,
        key: Annotated[int | None, Query(ge=1, lt=1 << 62)] = None,
    ) -> Response:
        """The life of each order that has had this ClOrdID or OrderID, newest first."""
        return _json_response(
            await run_lookup(audit_trails_view(driver.exchange, name, session, by, key))
        )


def _json_response(body: object) -> Response:
    return Response(msgspec.json.encode(body), media_type="application/json")


def _openapi_responses(body_type: type) -> dict[int | str, dict[str, Any]]:
    """Describes a msgspec type for the OpenAPI document, which FastAPI cannot do itself."""
    (schema,), components = msgspec.json.schema_components([body_type], ref_template="{name}")

    def inlined(node: Any) -> Any:
        if isinstance(node, list):
            return [inlined(each) for each in node]
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            return inlined(components[node["$ref"]])
        return {name: inlined(each) for name, each in node.items()}

    return {200: {"content": {"application/json": {"schema": inlined(schema)}}}}
