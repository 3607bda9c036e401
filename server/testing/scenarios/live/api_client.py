"""The control API client that `replay --connect` and `record` use."""

import json
from collections.abc import Callable, Mapping
from typing import Any

import httpx
from pydantic import ValidationError

from bumpex.api import ApiTransport, parse_response, with_scheme
from bumpex.server.control.operation import OperationRefused
from bumpex.server.control.server_view import ServerView
from bumpex.server.testing.scenarios.venue import ServerUnreachable

TIMEOUT_S = 120
"""The timeout is long because a clock jump returns only after every event on the way has run."""


def body_or_raise(response: httpx.Response) -> Any:
    """Returns the body, parsed if it is JSON. Raises OperationRefused for an error status."""
    body, error = parse_response(response)
    if response.is_success:
        return body
    field, text = error.get("field", "path"), error.get("error", response.reason_phrase)
    raise OperationRefused(field, text.removeprefix(f"{field}: "), response.status_code)


class ControlApiClient:
    def __init__(self, url: str, token: str | None) -> None:
        try:
            address = httpx.URL(with_scheme(url)).copy_with(userinfo=b"")
            timeout = httpx.Timeout(TIMEOUT_S, connect=5)
            self._client = ApiTransport(address, token.strip() if token else None, timeout)
        except httpx.InvalidURL:
            raise ServerUnreachable("--connect takes a URL such as http://127.0.0.1:8080") from None
        self.url, self.host = str(address), address.host

    def fetch_server_view(self) -> ServerView:
        try:
            return ServerView.model_validate(self.get("/api/server"))
        except (OperationRefused, ValidationError) as error:
            if isinstance(error, OperationRefused) and error.status == 403:
                raise ServerUnreachable(f"{self.url} refuses: {error}") from None
            raise ServerUnreachable(
                f"{self.url} is not the control API of a Bumpex server"
            ) from None

    def get(self, path: str, **query: str | int) -> Any:
        return self._request("GET", path, query=query)

    def post(
        self,
        path: str,
        body: Mapping[str, Any] | None = None,
        wait: Callable[[], None] | None = None,
    ) -> Any:
        """`wait` is called once the headers are sent, so the request arrives as it returns."""
        text = json.dumps(body or {}, default=str)
        return self._request("POST", path, body=text, before_body=wait)

    def close(self) -> None:
        self._client.close()

    def _request(self, method: str, path: str, **options: Any) -> Any:
        try:
            response = self._client.request(method, "/" + path.lstrip("/"), **options)
        except httpx.HTTPError as error:
            hint = "is the server running, and is this its HTTP port?"
            # A protocol error's text is hidden because it may quote the header with the token.
            reason = "not valid HTTP" if isinstance(error, httpx.ProtocolError) else error
            raise ServerUnreachable(f"cannot reach {self.url}: {reason}; {hint}") from None
        if response.status_code == 401:
            raise ServerUnreachable(
                f"{self.url} wants its token: give --token, or set BUMPEX_TOKEN"
            )
        return body_or_raise(response)
