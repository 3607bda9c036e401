"""Builds the API, and gives every error one shape that names the field."""

from collections.abc import Callable, Mapping
from importlib.metadata import version
from typing import Any

from fastapi import Depends, FastAPI, Request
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
from bumpex.server.web.api.query_parameters import refuse_unknown_parameters
from bumpex.server.web.api.responses import Error, error_response
from bumpex.server.web.api.security import SecurityMiddleware


def make_app(
    driver: ExchangeDriver, token: str | None, more_routes: Callable[[FastAPI], None] | None = None
) -> ASGIApp:
    # The interactive pages are off because they load their scripts from another site.
    app = FastAPI(title="Bumpex", version=version("bumpex"), docs_url=None, redoc_url=None)
    app.router.responses = {"4XX": {"model": Error}}
    app.router.dependencies.append(Depends(refuse_unknown_parameters))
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
        first = error.errors()[0]
        if first["type"] == "json_invalid":
            return error_response(400, "body", f"not valid JSON: {first['ctx']['error']}")
        if isinstance(first.get("input"), bytes):
            return error_response(415, "body", "send it as Content-Type: application/json")
        problem = describe_errors(map(_without_source, error.errors()))[0]
        return error_response(422, problem.field or "body", problem.message)

    return SecurityMiddleware(app, token, driver.settings)


def _without_source(error: Mapping[str, Any]) -> Mapping[str, Any]:
    """FastAPI starts a field's path with where it was sent, which the user knows."""
    has_source = error["loc"][:1] in (("body",), ("query",), ("path",))
    return {**error, "loc": error["loc"][1:]} if has_source else error
