"""The routes about the FIX sessions."""

from typing import Annotated

from fastapi import FastAPI, Query, Response

from bumpex.server.control import session_views as views
from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.message_search import MessageQuery, search_messages
from bumpex.server.control.session_operation import require_session
from bumpex.server.web.api.incremental import run_incremental
from bumpex.server.web.api.responses import TextDownload


def add_routes(app: FastAPI, driver: ExchangeDriver) -> None:
    @app.get("/api/sessions")
    async def sessions() -> list[views.SessionState]:
        """The state of every session."""
        return views.sessions_view(driver.exchange)

    @app.get("/api/sessions/{session}")
    async def session_state(session: str) -> views.SessionState:
        """A session's settings, connection, sequence numbers and faults."""
        return views.session_view(require_session(driver.exchange, session))

    @app.get("/api/sessions/{session}/log", response_class=TextDownload)
    async def message_log(session: str) -> TextDownload:
        """The session's messages in both directions, in the form of QuickFIX's message log."""
        return TextDownload(*views.read_message_log(driver.exchange, session))

    @app.get("/api/refused-logons")
    async def refused_logons() -> list[views.RefusedLogon]:
        """The latest Logons that were refused, oldest first, each with its reason."""
        return views.refused_logons_view(driver.exchange)

    @app.get("/api/messages", response_model=views.FixMessages)
    async def messages(query: Annotated[MessageQuery, Query()]) -> Response:
        """Recent FIX messages, oldest first: the latest ones, or those after a cursor."""
        found = await run_incremental(search_messages(driver.exchange, query))
        return Response(found, media_type="application/json")
