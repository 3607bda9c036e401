"""What outlives the process: the plan, and how far the orders' numbers have got.

The orders themselves are the engine's to store, and the traders find them there.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import msgspec

from bumpex.config.simulation import SimulationSettings
from bumpex.server.core.order_refs import TRADER_REFS_BELOW
from bumpex.server.core.part import Change, Key
from bumpex.server.market.traders.desk import Desk

VERSION = 1
REFS_RESERVED = 10_000


class Record(msgspec.Struct, array_like=True):
    version: int
    reserved_ref: int
    plan: dict[str, Any] | None
    """As an operator last set it. None leaves it to the config."""


class StoredTraders:
    def __init__(self, desk: Desk, carry_on: Callable[[SimulationSettings | None], None]) -> None:
        self._desk = desk
        self._carry_on = carry_on
        self._record = Record(VERSION, TRADER_REFS_BELOW, None)
        self._changed = False

    def note(self, plan: SimulationSettings) -> None:
        self._record.plan, self._changed = plan.model_dump(mode="json"), True

    def changes(self) -> Iterable[Change]:
        if self._desk.last_ref < self._record.reserved_ref:
            self._record.reserved_ref = self._desk.last_ref - REFS_RESERVED
        elif not self._changed:
            return ()
        self._changed = False
        return (("state", self._record),)

    def restore(self, records: Mapping[Key, Any]) -> None:
        if "state" in records:
            self._record = msgspec.convert(records["state"], Record)
        self._desk.last_ref = self._record.reserved_ref
        self._desk.take_up_open_orders()

    def resume(self) -> None:
        plan = self._record.plan
        self._carry_on(None if plan is None else SimulationSettings.model_validate(plan))
