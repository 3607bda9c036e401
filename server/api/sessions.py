"""The routes about the FIX sessions."""

from fastapi import FastAPI

from bumpex.server.runtime.live import LiveExchange


def add_routes(app: FastAPI, live: LiveExchange) -> None:
    pass
