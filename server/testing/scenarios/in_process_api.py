"""Calls the control API's GET routes in process, for an exchange that runs in virtual time."""

import asyncio
from collections.abc import Callable
from typing import Any

import httpx

from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.testing.scenarios.live.api_client import body_or_raise
from bumpex.server.testing.scenarios.venue import BadStep
from bumpex.server.web.api.app import make_app
from bumpex.server.web.api.live_only import LiveOnlyError


def build_route_getter(driver: ExchangeDriver) -> Callable[[str], Any]:
    app = make_app(driver, None)

    async def request(path: str) -> httpx.Response:
        transport = httpx.ASGITransport(app)
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return await client.get(path)

    def get(path: str) -> Any:
        try:
            return body_or_raise(asyncio.run(request(path)))
        except LiveOnlyError:
            raise BadStep(f"only a live server has {path}; run this with --connect") from None

    return get
