"""Stores the simulated traders' settings, and the range of order refs that they have used.

The engine stores the orders themselves, and after a restart the traders find them in its books.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import msgspec

from bumpex.config.simulation import SimulationSettings
from bumpex.server.core.order_refs import TRADER_REFS_BELOW
from bumpex.server.core.persistent import RecordChange, RecordKey
from bumpex.server.market.traders.order_entry import TraderOrderEntry

VERSION = 1
REFS_RESERVED = 10_000


class TradersRecord(msgspec.Struct, array_like=True):
    version: int
    reserved_ref: int
    """Refs down to this may be in use. They are reserved in blocks, to save a write per order."""
    settings: dict[str, Any] | None
    """The settings as an operator last set them. With None, those of the config apply."""


class StoredTraders:
    def __init__(
        self, order_entry: TraderOrderEntry, on_resume: Callable[[SimulationSettings | None], None]
    ) -> None:
        self._order_entry = order_entry
        self._on_resume = on_resume
        self._record = TradersRecord(VERSION, TRADER_REFS_BELOW, None)
        self._changed = False

    def save_settings(self, settings: SimulationSettings) -> None:
        self._record.settings, self._changed = settings.model_dump(mode="json"), True

    def changes(self) -> Iterable[RecordChange]:
        if self._order_entry.last_ref < self._record.reserved_ref:
            self._record.reserved_ref = self._order_entry.last_ref - REFS_RESERVED
        elif not self._changed:
            return ()
        self._changed = False
        return (("state", self._record),)

    def restore(self, records: Mapping[RecordKey, Any]) -> None:
        if "state" in records:
            self._record = msgspec.convert(records["state"], TradersRecord)
        self._order_entry.last_ref = self._record.reserved_ref
        self._order_entry.restore_open_orders()

    def resume(self) -> None:
        settings = self._record.settings
        self._on_resume(None if settings is None else SimulationSettings.model_validate(settings))
