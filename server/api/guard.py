"""Stands before the API: checks the token, and the size of a request."""

from secrets import compare_digest

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from bumpex.config.settings import Settings
from bumpex.server.api.errors import error_response

OPEN_PATHS = ("/health", "/metrics")
MAX_BODY_BYTES = 65_536


class Guard:
    def __init__(self, app: ASGIApp, token: str | None, settings: Settings) -> None:
        self._app = app
        self._token = token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._refusal(scope["path"], Headers(scope=scope)) or self._app
        await answer(scope, receive, send)

    def _refusal(self, path: str, headers: Headers) -> Response | None:
        if self._token is not None and path not in OPEN_PATHS:
            scheme, _, given = headers.get("authorization", "").partition(" ")
            right = compare_digest(given.strip().encode("latin-1"), self._token.encode())
            if scheme.lower() != "bearer" or not right:
                refusal = error_response(401, "Authorization", "send the token as 'Bearer TOKEN'")
                refusal.headers["WWW-Authenticate"] = "Bearer"
                return refusal
        if "transfer-encoding" in headers:
            return error_response(411, "Content-Length", "is required")
        if int(headers.get("content-length", "0")) > MAX_BODY_BYTES:
            return error_response(413, "body", f"is larger than {MAX_BODY_BYTES} bytes")
        return None
