"""Adds a POST route for each of the operator's actions."""

import re
from typing import Annotated, Any

from fastapi import Body, FastAPI, Request
from pydantic import BaseModel, create_model

from bumpex.config.field_types import StrictModel
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.operation import ActionSpec, OperationRefused, require_market
from bumpex.server.web.api.live_only import require_live


class Done(BaseModel):
    ok: bool = True


def add_routes(app: FastAPI, driver: ExchangeDriver) -> None:
    for action in ACTIONS.values():
        _add_action_route(app, driver, action)


def _add_action_route(app: FastAPI, driver: ExchangeDriver, action: ActionSpec) -> None:
    operation, in_path = action.operation, re.findall(r"\{(\w+)\}", action.path)
    fields: dict[str, Any] = {
        name: (field.annotation, field)
        for name, field in operation.model_fields.items()
        if name not in in_path
    }
    required = [name for name, (_, field) in fields.items() if field.is_required()]
    body = (
        create_model(operation.__name__, __base__=StrictModel, **fields) if in_path else operation
    )

    # The parameter name `wish` appears in the OpenAPI document, as the title of the body.
    async def act(request: Request, wish: StrictModel | None = None) -> Done:
        path_values = dict(request.path_params)
        if "symbol" in path_values:
            path_values["symbol"] = require_market(driver.exchange, path_values["symbol"]).symbol
        if wish is None and required:
            raise OperationRefused(required[0], "this is required")
        await require_live(driver).perform(
            operation.model_construct(**path_values, **dict(wish or ())),
            getattr(request.state, "arrival", None),
        )
        return Done()

    act.__annotations__["wish"] = (
        Annotated[body | None, Body()] if in_path or not required else body
    )
    string_param = {"in": "path", "required": True, "schema": {"type": "string"}}
    extra = {"parameters": [{"name": name, **string_param} for name in in_path]}
    app.post(
        action.path, name=operation.__name__, description=operation.__doc__, openapi_extra=extra
    )(act)
