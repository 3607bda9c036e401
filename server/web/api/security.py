"""Middleware that checks each request's host, origin, token and size before the API sees it.

A page on another site could reach the API in two ways. It can send a cross-site request, which the
browser marks in Origin or Sec-Fetch-Site. Or it can point a host name of its own at our address
(DNS rebinding), and then Host has that name.
"""

import ipaddress
import re
from functools import partial
from secrets import compare_digest

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bumpex.config.settings import Settings
from bumpex.server.web.api.responses import error_response

PUBLIC_PATHS = ("/health", "/metrics", "/", "/console", "/favicon.ico")
CONSOLE_PATH_PREFIX = "/console/"
MAX_BODY_BYTES = 65_536
PRIVATE_HOST_PATTERNS = ("*.localhost", "*.internal", "*.svc", "*.cluster.local")
"""Nobody can register these names, so they are allowed. So is one with no dot, as in Compose."""
SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Resource-Policy": "same-origin",
    # Under "no-referrer" a browser may send our own page's Origin as "null".
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
"""Every response gets these headers, unless its route has set its own value."""

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)(?:%[\w.%-]+)?\]|([a-z0-9_.-]+))(?::\d{0,5})?")


class SecurityMiddleware:
    def __init__(self, app: ASGIApp, token: str | None, settings: Settings) -> None:
        self._app = app
        self._token = token
        http = settings.http
        self._allowed_hosts = (*PRIVATE_HOST_PATTERNS, settings.host.lower(), *http.allowed_hosts)
        self._allowed_origins = http.allowed_origins
        # DNS rebinding cannot supply the token, so a server with one may accept any Host.
        self._checks_host = token is None or bool(http.allowed_hosts)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers, path = Headers(scope=scope), scope["path"]
        is_public = scope["method"] in ("GET", "HEAD") and (
            path in PUBLIC_PATHS or path.startswith(CONSOLE_PATH_PREFIX)
        )
        handler = (
            self._check_host(headers)
            or self._check_origin(headers, is_public)
            or (None if is_public else self._check_token(headers))
            or _check_body_size(headers)
            or self._app
        )
        await handler(scope, receive, partial(_send_with_security_headers, send))

    def _check_host(self, headers: Headers) -> Response | None:
        # A load balancer's probe may omit Host, but a browser always sends it.
        host = headers.get("host", "").lower()
        if not host or not self._checks_host or self._is_allowed_host(host):
            return None
        why = f"{host[:100]!r} is not a name of this exchange; add it to http.allowed_hosts"
        return error_response(403, "Host", why)

    def _is_allowed_host(self, host: str) -> bool:
        """Any port will do, because Docker or a tunnel may publish ours under another number."""
        match = _HOST.fullmatch(host)
        if match is None:
            return False
        name = match[1] or match[2]
        if "." not in name or name == "localhost." or _is_ip_address(name):
            return True
        name = name.removesuffix(".")
        return any(
            name.endswith(each[1:]) if each.startswith("*.") else name == each
            for each in self._allowed_hosts
        )

    def _check_origin(self, headers: Headers, is_public: bool) -> Response | None:
        why = "a web page elsewhere may not use this API"
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        own_origins = (f"http://{host}".removesuffix(":80"), f"https://{host}".removesuffix(":443"))
        if origin is not None and origin.lower() not in (*own_origins, *self._allowed_origins):
            hint = f"if {origin[:100]!r} is a proxy of yours, add it to http.allowed_origins"
            return error_response(403, "Origin", f"{why}; {hint}")
        # An image or a script is fetched with no Origin. Another port of this host is "same-site".
        follows_link = is_public and headers.get("sec-fetch-dest") == "document"
        if (
            headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
            and not follows_link
        ):
            return error_response(403, "Sec-Fetch-Site", why)
        return None

    def _check_token(self, headers: Headers) -> Response | None:
        if self._token is None:
            return None
        scheme, _, given = headers.get("authorization", "").partition(" ")
        token_matches = compare_digest(given.strip().encode("latin-1"), self._token.encode())
        if scheme.lower() == "bearer" and token_matches:
            return None
        is_wrong_token = scheme.lower() == "bearer" and given.strip()
        why = (
            "that is not this exchange's token"
            if is_wrong_token
            else "send the token as 'Bearer TOKEN'"
        )
        refusal = error_response(401, "Authorization", why)
        refusal.headers["WWW-Authenticate"] = "Bearer"
        return refusal


def _is_ip_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _check_body_size(headers: Headers) -> Response | None:
    if "transfer-encoding" in headers:
        return error_response(411, "Content-Length", "is required")
    if int(headers.get("content-length", "0")) > MAX_BODY_BYTES:
        return error_response(413, "body", f"is larger than {MAX_BODY_BYTES} bytes")
    return None


async def _send_with_security_headers(send: Send, message: Message) -> None:
    if message["type"] == "http.response.start":
        headers = MutableHeaders(scope=message)
        for name, value in SECURITY_HEADERS.items():
            headers.setdefault(name, value)
    await send(message)
