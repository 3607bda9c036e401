"""The body of a reset request: the time and the market settings to restart the exchange with."""

from typing import Any

from pydantic import Field

from bumpex.config.field_types import Date, StrictModel, TimeOfDay, normalize_key, suggest_choice
from bumpex.config.loader import SettingsError
from bumpex.config.settings import Settings
from bumpex.server.control.operation import OperationRefused
from bumpex.server.market.simulation import with_empty
from bumpex.server.settings import load_checked_settings

MARKET_SETTINGS = ["symbols", "hold_open", "seed", "schedule", "rules", "auctions", "luld"]
MARKET_SETTINGS += ["circuit_breaker", "pilot", "simulation", "auto_list", "auto_list_limit"]
"""The settings that a reset may change. The delay, sessions and addresses are not among them."""


class Restart(StrictModel):
    """It holds until the next reset. What it leaves out is as the server started."""

    time: TimeOfDay | None = None
    date: Date | None = None
    empty: bool | None = None
    speed: float = Field(default=1, ge=0, le=100_000, description="0 starts the clock paused")
    settings: dict[str, Any] = Field(default={}, description=f"Any of {', '.join(MARKET_SETTINGS)}")

    def apply_to(self, base: Settings) -> Settings | None:
        """Returns the settings to restart with, or None if the request changes none."""
        changes = self.model_dump(include={"time", "date", "empty"}, exclude_none=True)
        if self.date is not None and self.time is None and base.time is None:
            raise OperationRefused(
                "time", "is needed with a date, since this server follows the real clock"
            )
        if self.empty:
            changes["simulation"] = with_empty(base, True).simulation
        changes |= self._market_overrides(base)
        return base.model_copy(update=changes) if changes else None

    def _market_overrides(self, base: Settings) -> dict[str, Any]:
        keys = [normalize_key(key) for key in self.settings]
        if not keys:
            return {}
        if others := [key[:40] for key in keys if key not in MARKET_SETTINGS]:
            hint = suggest_choice(others[0], MARKET_SETTINGS)
            raise OperationRefused("settings", f"a reset cannot change {others[0]!r}; {hint}")
        if base.data_dir is not None:
            raise OperationRefused(
                "settings", "a server with --data-dir keeps the settings that it has", 409
            )
        try:
            checked = load_checked_settings({"profile": base.profile}, self.settings)
        except SettingsError as error:
            first = error.problems[0]
            raise OperationRefused(f"settings.{first.field}".rstrip("."), first.message) from None
        return {key: getattr(checked, key) for key in keys}
