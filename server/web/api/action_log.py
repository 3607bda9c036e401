"""Logs the operator's latest actions, so that `bumpex record` can put them in a scenario."""

import json
import time
from collections import deque
from collections.abc import AsyncIterator
from itertools import count
from typing import Any

from fastapi import Depends, FastAPI, Request
from pydantic import BaseModel

from bumpex.server.control.catalog import ACTIONS

MAX_ACTIONS = 2_000
PAGE_SIZE = 200
MAX_LOGGED_BODY_BYTES = 4_096

_STEP_BY_PATH = {action.path: name for name, action in ACTIONS.items()}
_STEP_BY_PATH |= {"/api/clock": "clock", "/api/reset": "reset"}


class Performed(BaseModel):
    id: int
    time_ns: int
    """When the action was requested, in real time since the epoch."""
    step: str
    """The action's step name in a scenario."""
    values: dict[str, Any] | None
    """None if the body was too large to keep."""


class ActionPage(BaseModel):
    actions: list[Performed]
    cursor: int
    missed: int


def add_routes(app: FastAPI) -> None:
    """Call this first, because only the routes that are added after it are logged."""
    logged: deque[Performed] = deque(maxlen=MAX_ACTIONS)
    ids = count(1)

    async def log_action(request: Request) -> AsyncIterator[None]:
        requested_ns = time.time_ns()
        yield  # A refused request raises here, so only the actions that took effect are logged.
        step = _STEP_BY_PATH.get(request.scope["route"].path) if request.method == "POST" else None
        if step is not None:
            body, values = await request.body(), None
            if len(body) <= MAX_LOGGED_BODY_BYTES:
                values = request.path_params | (json.loads(body or "{}", parse_float=str) or {})
            logged.append(Performed(id=next(ids), time_ns=requested_ns, step=step, values=values))

    app.router.dependencies.append(Depends(log_action))

    @app.get("/api/actions")
    async def actions(after: int | None = None) -> ActionPage:
        """The operator's actions, oldest first: the latest ones, or those after a cursor."""
        last = logged[-1].id if logged else 0
        start = max(0, last - PAGE_SIZE if after is None else after)
        page = [each for each in logged if each.id > start][:PAGE_SIZE]
        missed = page[0].id - start - 1 if page else 0
        return ActionPage(actions=page, cursor=page[-1].id if page else last, missed=missed)
