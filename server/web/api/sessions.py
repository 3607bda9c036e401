"""The routes about the FIX sessions."""

from typing import Annotated

from fastapi import FastAPI, Query, Response

from bumpex.server.control import session_views as views
from bumpex.server.control.operation import Refusal
from bumpex.server.control.session_operation import session_of
from bumpex.server.runtime.live import LiveExchange
from bumpex.server.web.api.downloads import TextDownload
from bumpex.server.web.api.message_search import MessageQuery, search


def add_routes(app: FastAPI, live: LiveExchange) -> None:
    @app.get("/api/sessions")
    async def sessions() -> list[views.SessionState]:
        return [views.session_view(each) for each in live.exchange.acceptor.sessions.values()]

    @app.get("/api/sessions/{session}")
    async def session_state(session: str) -> views.SessionState:
        return views.session_view(session_of(live.exchange, session))

    @app.get("/api/sessions/{session}/log", response_class=TextDownload)
    async def message_log(session: str) -> TextDownload:
        """The session's messages in both directions, in the form of QuickFIX's message log."""
        transcript = live.exchange.fix.transcript
        log = transcript.logs.get(session_of(live.exchange, session).comp_id)
        if log is None:
            raise Refusal("session", "no logs are kept, because fix.max_log_bytes is 0", 404)
        transcript.catch_up()
        return TextDownload(log.file_name, log.read())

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
