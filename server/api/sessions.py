"""The routes about the FIX sessions."""

import asyncio
from collections.abc import AsyncIterator, Generator
from contextlib import closing
from typing import Annotated

from fastapi import FastAPI, Query, Response
from fastapi.responses import StreamingResponse

from bumpex.server.api.message_search import MessageQuery, search
from bumpex.server.control import session_views as views
from bumpex.server.control.operation import Refusal
from bumpex.server.control.session_operation import session_of
from bumpex.server.runtime.live import LiveExchange


class LogResponse(StreamingResponse):
    media_type = "text/plain"


def add_routes(app: FastAPI, live: LiveExchange) -> None:
    @app.get("/api/sessions")
    async def sessions() -> list[views.SessionState]:
        return [views.session_view(each) for each in live.exchange.acceptor.sessions.values()]

    @app.get("/api/sessions/{session}")
    async def session_state(session: str) -> views.SessionState:
        return views.session_view(session_of(live.exchange, session))

    @app.get("/api/sessions/{session}/log", response_class=LogResponse)
    async def message_log(session: str) -> LogResponse:
        """The session's messages in both directions, in the form of QuickFIX's message log."""
        transcript = live.exchange.fix.transcript
        log = transcript.logs.get(session_of(live.exchange, session).comp_id)
        if log is None:
            raise Refusal("session", "no logs are kept, because fix.max_log_bytes is 0", 404)
        transcript.catch_up()
        headers = {"Content-Disposition": f'attachment; filename="{log.file_name}"'}
        return LogResponse(_in_turns(log.read()), headers=headers)

    @app.get("/api/refused-logons")
    async def refused_logons() -> list[views.RefusedLogon]:
        """The latest, oldest first."""
        transcript = live.exchange.fix.transcript
        transcript.catch_up()
        return [views.refusal_view(each) for each in transcript.refusals]

    @app.get("/api/messages", response_model=views.FixMessages)
    async def messages(query: Annotated[MessageQuery, Query()]) -> Response:
        """Recent FIX messages, oldest first: the latest ones, or those after a cursor."""
        if query.session:
            session_of(live.exchange, query.session)
        found = await search(live.exchange.fix.transcript, query)
        return Response(found, media_type="application/json")


async def _in_turns(pieces: Generator[bytes, None, None]) -> AsyncIterator[bytes]:
    with closing(pieces):
        for piece in pieces:
            yield piece
            await asyncio.sleep(0)
