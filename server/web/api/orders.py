"""The routes about orders and their stories."""

import asyncio
import re
from typing import Annotated, Any, Literal, TypeVar

import msgspec
from fastapi import FastAPI, Query, Response

from bumpex.config.fields import suggestion
from bumpex.server.audit.history import By
from bumpex.server.audit.listing import Filter
from bumpex.server.audit.sliced import Sliced
from bumpex.server.audit.story import Stories, Summaries
from bumpex.server.audit.summaries import MAX_ID_BYTES
from bumpex.server.control.operation import Refusal
from bumpex.server.runtime.live import LiveExchange

T = TypeVar("T")

_Id = Annotated[str | None, Query(max_length=4 * MAX_ID_BYTES)]
_ESCAPE = re.compile(rb"\\x([0-9a-f]{2})")


def add_routes(app: FastAPI, live: LiveExchange) -> None:
    turns = asyncio.Lock()

    async def in_slices(work: Sliced[T]) -> T:
        """One look-up at a time, so that many of them cannot add up to a long stall."""
        async with turns:
            while True:
                try:
                    next(work)
                except StopIteration as end:
                    result: T = end.value
                    return result
                await asyncio.sleep(0)

    def check_session(session: str | None) -> None:
        known = [each.comp_id for each in live.exchange.settings.sessions]
        if session and session not in known:
            hint = suggestion(session[:40], known)
            raise Refusal("session", f"{session[:40]!r} is not a session; {hint}", 404)

    @app.get("/api/orders", responses=_answers(Summaries))
    async def orders(
        session: str | None = None,
        symbol: str | None = None,
        status: Literal["open", "closed", ""] = "",
        search: _Id = None,
        limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    ) -> Response:
        """Members' open and recent orders, newest first."""
        check_session(session)
        is_open = status == "open" if status else None
        wish = Filter(session or None, symbol.upper() if symbol else None, is_open, _bytes(search))
        return _json(await in_slices(live.exchange.history.orders(wish, limit)))

    @app.get("/api/orders/explain", responses=_answers(Stories))
    async def explain(
        name: Annotated[_Id, Query(alias="id")] = None,
        session: str | None = None,
        by: By | None = None,
        key: Annotated[int | None, Query(ge=1, lt=1 << 62)] = None,
    ) -> Response:
        """The life of each order that has had this ClOrdID or OrderID, newest first."""
        history = live.exchange.history
        if not history.enabled:
            raise Refusal("history.enabled", "it is off, so no order's story is kept", 409)
        check_session(session)
        if key is not None:
            found = Stories(await in_slices(history.stories([key], [])), False)
        elif name:
            found = await in_slices(history.search(_bytes(name), session or None, by))
        else:
            raise Refusal("id", "give a ClOrdID or an OrderID")
        if not found.orders:
            where = f" of {session}" if session else ""
            raise Refusal(
                "id" if key is None else "key",
                f"no order{where} is known by {str(key or name)[:80]!a}. It may be older than the"
                " history, or its message was refused at the session level: see /api/messages",
                404,
            )
        return _json(found)


def _bytes(text: str | None) -> bytes:
    """Answers write a byte that is not printable ASCII as \\xNN, and a question may do so too."""
    raw = (text or "").encode(errors="replace")
    return _ESCAPE.sub(lambda found: bytes.fromhex(found[1].decode()), raw)


def _json(answer: object) -> Response:
    return Response(msgspec.json.encode(answer), media_type="application/json")


def _answers(kind: type) -> dict[int | str, dict[str, Any]]:
    (schema,), parts = msgspec.json.schema_components([kind], ref_template="{name}")

    def inlined(node: Any) -> Any:
        if isinstance(node, list):
            return [inlined(each) for each in node]
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            return inlined(parts[node["$ref"]])
        return {name: inlined(each) for name, each in node.items()}

    return {200: {"content": {"application/json": {"schema": inlined(schema)}}}}
