"""The settings that say which host names and web origins may reach the control API."""

import re
from typing import Annotated

from pydantic import BeforeValidator, Field

from bumpex.config.field_types import OneOrMore, StrictModel

_HOST_NAME_PATTERN = r"[a-z0-9_-]+(\.[a-z0-9_-]+)*"
_DEFAULT_PORTS = {"http": ":80", "https": ":443"}


def _parse_host_name(value: object) -> str:
    name = str(value).strip().lower().removesuffix(".")
    if not re.fullmatch(rf"(\*\.)?{_HOST_NAME_PATTERN}", name):
        raise ValueError(
            f"{value!r} is not a name such as bumpex.example.com or *.example.com, with no port"
        )
    return name


def _parse_origin(value: object) -> str:
    """Normalizes an origin to the form that a browser sends in its Origin header."""
    origin = str(value).strip().lower().removesuffix("/")
    match = re.fullmatch(rf"(https?)://({_HOST_NAME_PATTERN}|\[[0-9a-f:]+\])(:\d{{1,5}})?", origin)
    if match is None:
        raise ValueError(f"{value!r} is not an origin such as https://bumpex.example.com")
    return origin.removesuffix(_DEFAULT_PORTS[match[1]])


_HostName = Annotated[str, BeforeValidator(_parse_host_name)]
_Origin = Annotated[str, BeforeValidator(_parse_origin)]


class HttpSettings(StrictModel):
    allowed_hosts: Annotated[tuple[_HostName, ...], OneOrMore, Field(max_length=100)] = ()
    """Further names by which the API may be reached, such as `*.qa.example.com`."""
    allowed_origins: Annotated[tuple[_Origin, ...], OneOrMore, Field(max_length=100)] = ()
    """The origins that serve the console from behind a proxy that rewrites Host."""
