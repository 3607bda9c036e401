"""HTTP access to the control API, for ControlClient, the commands and live scenarios."""

import datetime as dt
import json
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, Self
from urllib.parse import quote

import httpx
import msgspec


class ControlError(Exception):
    """A call of the control API failed.

    `status` is the HTTP status, or 0 if there was no response. `field` names the argument at fault,
    if the API named one.
    """

    def __init__(self, message: str, status: int = 0, field: str = "") -> None:
        super().__init__(message)
        self.status, self.field = status, field


class ApiTransport:
    """An HTTP connection to the API. It raises httpx's errors, which each caller explains."""

    def __init__(self, url: httpx.URL, token: str | None, timeout: float | httpx.Timeout) -> None:
        self._http = httpx.Client(
            base_url=url,
            headers={} if token is None else {b"Authorization": b"Bearer " + token.encode()},
            timeout=timeout,
            trust_env=False,  # A proxy that the environment names cannot reach a local exchange.
            verify=url.scheme == "https",  # Loading the root certificates is slow.
        )

    def request(
        self,
        method: str,
        path: str,
        query: dict[str, Any] | None = None,
        body: str | None = None,
        before_body: Callable[[], None] | None = None,
    ) -> httpx.Response:
        """Sends a request. `body` is JSON text, and `before_body` runs once the headers are out."""
        headers = {} if body is None else {"Content-Type": "application/json"}
        content: str | Iterator[bytes] | None = body
        if body is not None and before_body is not None:
            headers["Content-Length"] = str(len(body.encode()))
            content = _yield_after(before_body, body.encode())
        return self._http.request(
            method, path, params=query or None, content=content, headers=headers
        )

    def close(self) -> None:
        self._http.close()


def _yield_after(wait: Callable[[], None], data: bytes) -> Iterator[bytes]:
    wait()
    yield data


def with_scheme(url: str) -> str:
    return url if "://" in url else f"http://{url}"


def parse_response(response: httpx.Response) -> tuple[Any, dict[str, str]]:
    """Returns the body, decoded if it is JSON, and the `error` and `field` that a refusal has."""
    is_json = "json" in response.headers.get("content-type", "")
    body = response.json() if is_json else response.text
    if response.is_success or not isinstance(body, dict):
        return body, {}
    return body, {key: str(body[key]) for key in ("error", "field") if key in body}


class ApiClient:
    """Calls any route of the control API, and raises ControlError for every failure."""

    def __init__(
        self, url: str = "http://127.0.0.1:8080", token: str | None = None, timeout: float = 60
    ) -> None:
        self.url = with_scheme(url).rstrip("/")
        if token and not (token.isascii() and token.isprintable()):
            raise ControlError("a token is printable ASCII", field="token")
        try:
            base_url = httpx.URL(self.url)
        except httpx.InvalidURL as error:
            raise ControlError(f"{url!r} is not a URL: {error}", field="url") from None
        self._transport = ApiTransport(base_url, token or None, timeout)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the HTTP connection."""
        self._transport.close()

    def get(self, path: str, /, **query: object) -> Any:
        """Calls a GET route, and returns its JSON, or its text if it is not JSON.

        `{name}` in the path stands for the keyword of that name. The other keywords make the query
        string, and None leaves one out. Raises ControlError if the call fails.
        """
        path, rest = _fill_path(path, query)
        return self._call("GET", path, query=json.loads(_to_json(rest)))

    def post(self, path: str, /, **body: object) -> Any:
        """Calls a POST route, and returns its JSON, or its text if it is not JSON.

        `{name}` in the path stands for the keyword of that name. The other keywords make the JSON
        body, and None leaves one out. Raises ControlError if the call fails, and TypeError for a
        value that cannot be sent as JSON.
        """
        path, rest = _fill_path(path, body)
        return self._call("POST", path, body=_to_json(rest))

    def _get_as[T](self, kind: type[T], path: str, /, **query: object) -> T:
        return msgspec.convert(self.get(path, **query), kind)

    def _call(self, method: str, path: str, **details: Any) -> Any:
        try:
            response = self._transport.request(method, path, **details)
        except httpx.TransportError as error:
            raise ControlError(f"no answer from {self.url}: {error}") from None
        body, refusal = parse_response(response)
        if response.is_success:
            return body
        status = response.status_code
        message = refusal.get("error", f"{method} {path}: {status} {response.reason_phrase}")
        raise ControlError(message, status, refusal.get("field", ""))


def _fill_path(path: str, arguments: dict[str, object]) -> tuple[str, dict[str, object]]:
    rest = {}
    for name, value in arguments.items():
        if f"{{{name}}}" in path:
            path = path.replace(f"{{{name}}}", quote(str(value), safe=""))
        elif value is not None:
            rest[name] = value
    return path, rest


def _to_json(values: dict[str, object]) -> str:
    return json.dumps(values, default=_json_default)


def _json_default(value: object) -> str:
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    raise TypeError(f"{value!r} cannot be sent as JSON")
