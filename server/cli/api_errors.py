"""Turns a failed call of a running exchange's control API into a message with its remedy."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

import httpx
import msgspec

from bumpex.api import ControlError
from bumpex.server.cli.errors import BadInput


@contextmanager
def api_errors_as_bad_input(url: str) -> Iterator[None]:
    try:
        yield
    except ControlError as error:
        hints = {0: "; is `bumpex serve` running? --connect names another", 401: "; give --token"}
        hint = hints.get(error.status, "") if error.status or "no answer" in str(error) else ""
        raise BadInput(f"{error}{hint}") from None
    except (httpx.InvalidURL, UnicodeError) as error:
        raise BadInput(f"--connect or --token: {error}") from None
    except msgspec.ValidationError, json.JSONDecodeError:
        raise BadInput(f"--connect: {url} does not answer as Bumpex does") from None
