"""A live server's control API, as `replay --connect` and `record` use it."""

import json
from collections.abc import Mapping
from typing import Any

import httpx
from pydantic import ValidationError

from bumpex.server.control.operation import OperationRefused
from bumpex.server.control.server_view import ServerView
from bumpex.server.testing.scenarios.venue import ServerUnreachable

TIMEOUT_S = 120
"""A jump of the clock returns only once everything on the way has run."""
_JSON = {"Content-Type": "application/json"}


def answer_of(response: httpx.Response) -> Any:
    """The body, as JSON if it is that. Raises Refusal for an error."""
    is_json = "json" in response.headers.get("content-type", "")
    body = response.json() if is_json else response.text
    if response.is_success:
        return body
    said = body if isinstance(body, dict) else {}
    field, error = str(said.get("field", "path")), str(said.get("error", response.reason_phrase))
    raise OperationRefused(field, error.removeprefix(f"{field}: "), response.status_code)


class Remote:
    def __init__(self, url: str, token: str | None) -> None:
        headers = {b"Authorization": b"Bearer " + token.strip().encode()} if token else {}
        try:
            address = httpx.URL(url if "://" in url else f"http://{url}").copy_with(userinfo=b"")
            self._client = httpx.Client(
                base_url=address,
                headers=headers,
                timeout=httpx.Timeout(TIMEOUT_S, connect=5),
                trust_env=False,
            )
        except httpx.InvalidURL:
            raise ServerUnreachable("--connect takes a URL such as http://127.0.0.1:8080") from None
        self.url, self.host = str(address), address.host

    def describe(self) -> ServerView:
        try:
            return ServerView.model_validate(self.get("/api/server"))
        except (OperationRefused, ValidationError) as error:
            if isinstance(error, OperationRefused) and error.status == 403:
                raise ServerUnreachable(f"{self.url} refuses: {error}") from None
            raise ServerUnreachable(
                f"{self.url} is not the control API of a Bumpex server"
            ) from None

    def get(self, path: str, **query: str | int) -> Any:
        return self._ask("GET", path, params=query or None)

    def post(self, path: str, body: Mapping[str, Any] | None = None) -> Any:
        return self._ask("POST", path, content=json.dumps(body or {}, default=str), headers=_JSON)

    def close(self) -> None:
        self._client.close()

    def _ask(self, method: str, path: str, **options: Any) -> Any:
        try:
            response = self._client.request(method, "/" + path.lstrip("/"), **options)
        except httpx.HTTPError as error:
            hint = "is the server running, and is this its HTTP port?"
            # A protocol error may quote a header, and so the token.
            why = "not valid HTTP" if isinstance(error, httpx.ProtocolError) else error
            raise ServerUnreachable(f"cannot reach {self.url}: {why}; {hint}") from None
        if response.status_code == 401:
            raise ServerUnreachable(
                f"{self.url} wants its token: give --token, or set BUMPEX_TOKEN"
            )
        return answer_of(response)
