"""Builds the API, and gives every error one shape that names the field."""

from collections.abc import Callable
from importlib.metadata import version

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from bumpex.config.validation_errors import describe_errors
from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.operation import OperationRefused
from bumpex.server.web.api import (
    action_log,
    actions,
    console,
    core_routes,
    market,
    metrics,
    orders,
    sessions,
)
from bumpex.server.web.api.responses import Error, error_response
from bumpex.server.web.api.security import SecurityMiddleware


def make_app(
    driver: ExchangeDriver, token: str | None, more_routes: Callable[[FastAPI], None] | None = None
) -> ASGIApp:
    # The interactive pages are off because they load their scripts from another site.
    app = FastAPI(title="Bumpex", version=version("bumpex"), docs_url=None, redoc_url=None)
    app.router.responses = {"4XX": {"model": Error}}
    action_log.add_routes(app)
    for module in (core_routes, metrics, actions, sessions, orders, market, console):
        module.add_routes(app, driver)
    if more_routes is not None:
        more_routes(app)

    @app.exception_handler(OperationRefused)
    async def on_refused(request: Request, error: OperationRefused) -> JSONResponse:
        return error_response(error.status, error.field, error.message)

    @app.exception_handler(HTTPException)
    async def on_http_error(request: Request, error: HTTPException) -> JSONResponse:
        field = "body" if error.status_code == 400 else "path"
        return error_response(error.status_code, field, f"{error.detail}; see /openapi.json")

    @app.exception_handler(RequestValidationError)
    async def on_invalid_request(request: Request, error: RequestValidationError) -> JSONResponse:
        first = dict(error.errors()[0])
        if first["type"] == "json_invalid":
            return error_response(400, "body", f"not valid JSON: {first['ctx']['error']}")
        if isinstance(first.get("input"), bytes):
            return error_response(415, "body", "send it as Content-Type: application/json")
        if first["loc"][:1] in (("body",), ("query",), ("path",)):
            first["loc"] = first["loc"][1:]
        (problem,) = describe_errors([first])
        return error_response(422, problem.field or "body", problem.message)

    return SecurityMiddleware(app, token, driver.settings)
