"""Calls any route of the control API."""

import datetime as dt
import json
from decimal import Decimal
from typing import Any, Self, TypeVar
from urllib.parse import quote

import httpx
import msgspec

T = TypeVar("T")


class ControlError(Exception):
    """The API refused a call. `status` is 0 if it could not be reached."""

    def __init__(self, message: str, status: int = 0, field: str = "") -> None:
        super().__init__(message)
        self.status, self.field = status, field


class Api:
    """In a path, `{name}` stands for the argument of that name. None leaves an argument out."""

    def __init__(
        self, url: str = "http://127.0.0.1:8080", token: str | None = None, timeout: float = 60
    ) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        if token and not (token.isascii() and token.isprintable()):
            raise ControlError("a token is printable ASCII", field="token")
        try:
            base_url = httpx.URL(self.url)
        except httpx.InvalidURL as error:
            raise ControlError(f"{url!r} is not a URL: {error}", field="url") from None
        self._http = httpx.Client(
            base_url=base_url,
            headers={"Authorization": f"Bearer {token}"} if token else {},
            timeout=timeout,
            trust_env=False,  # A proxy that the environment names cannot reach this machine.
            verify=self.url.startswith("https"),  # Loading the roots takes longer than most tests.
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def get(self, path: str, /, **query: object) -> Any:
        """The answer's JSON, or its text if it is not JSON."""
        path, rest = _filled(path, query)
        return self._call("GET", path, params=json.loads(_json(rest)) or None)

    def post(self, path: str, /, **body: object) -> Any:
        path, rest = _filled(path, body)
        headers = {"Content-Type": "application/json"}
        return self._call("POST", path, content=_json(rest), headers=headers)

    def _read(self, kind: type[T], path: str, /, **query: object) -> T:
        return msgspec.convert(self.get(path, **query), kind)

    def _call(self, method: str, path: str, **details: Any) -> Any:
        try:
            answer = self._http.request(method, path, **details)
        except httpx.TransportError as error:
            raise ControlError(f"no answer from {self.url}: {error}") from None
        is_json = "json" in answer.headers.get("content-type", "")
        content = answer.json() if is_json else answer.text
        if answer.is_success:
            return content
        said = content if isinstance(content, dict) else {}
        message = said.get("error", f"{method} {path}: {answer.status_code} {answer.reason_phrase}")
        raise ControlError(str(message), answer.status_code, str(said.get("field", "")))


def _filled(path: str, arguments: dict[str, object]) -> tuple[str, dict[str, object]]:
    rest = {}
    for name, value in arguments.items():
        if f"{{{name}}}" in path:
            path = path.replace(f"{{{name}}}", quote(str(value), safe=""))
        elif value is not None:
            rest[name] = value
    return path, rest


def _json(values: dict[str, object]) -> str:
    return json.dumps(values, default=_text)


def _text(value: object) -> str:
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    raise TypeError(f"{value!r} cannot be sent as JSON")
