"""Refuses a query parameter that a route does not take, which FastAPI would ignore."""

from fastapi import Request
from fastapi.routing import APIRoute
from pydantic import BaseModel

from bumpex.config.field_types import suggest_choice
from bumpex.server.control.operation import OperationRefused


async def refuse_unknown_parameters(request: Request) -> None:
    """A name that starts with an underscore is let through, as clients add one to defeat caches."""
    route: APIRoute = request.scope["route"]
    if not (request.query_params and route.path.startswith("/api/")):
        return
    known = _parameter_names(route)
    for name in request.query_params:
        if name in known or name.startswith("_"):
            continue
        if known:
            hint = suggest_choice(name, known)
        elif request.method == "POST":
            hint = "send the values as a JSON body"
        else:
            hint = "it takes none"
        raise OperationRefused(name or "query", f"not a query parameter of this route; {hint}")


def _parameter_names(route: APIRoute) -> list[str]:
    names: list[str] = []
    for parameter in route.dependant.query_params:
        model = parameter.field_info.annotation
        if isinstance(model, type) and issubclass(model, BaseModel):
            names += [field.alias or name for name, field in model.model_fields.items()]
        else:
            names.append(parameter.alias)
    return names
