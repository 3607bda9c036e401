"""What a script needs beyond the operator's actions: a chosen start, and a wait for the delay."""

from typing import Any

from pydantic import Field

from bumpex.config.fields import Date, Strict, TimeOfDay, plain_key, suggestion
from bumpex.config.loading import BadSettings
from bumpex.config.settings import Settings
from bumpex.server.control.operation import Operation, Refusal
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.settings import checked_settings

MARKET_SETTINGS = ["symbols", "hold_open", "seed", "schedule", "rules", "auctions", "luld"]
MARKET_SETTINGS += ["circuit_breaker", "pilot", "simulation"]
"""The rest, such as the delay, the sessions and the addresses, stay as the server started."""


class Restart(Strict):
    """It holds until the next reset. What it leaves out is as the server started."""

    time: TimeOfDay | None = None
    date: Date | None = None
    empty: bool | None = None
    speed: float = Field(default=1, ge=0, le=100_000, description="0 starts the clock paused")
    settings: dict[str, Any] = Field(default={}, description=f"Any of {', '.join(MARKET_SETTINGS)}")

    def laid_over(self, started: Settings) -> Settings | None:
        changes = self.model_dump(include={"time", "date", "empty"}, exclude_none=True)
        if self.date is not None and self.time is None and started.time is None:
            raise Refusal("time", "is needed with a date, since this server follows the real clock")
        if self.empty:
            changes["simulation"] = started.simulation.model_copy(update={"traders": False})
        changes |= self._market(started)
        return started.model_copy(update=changes) if changes else None

    def _market(self, started: Settings) -> dict[str, Any]:
        keys = [plain_key(key) for key in self.settings]
        if not keys:
            return {}
        if others := [key[:40] for key in keys if key not in MARKET_SETTINGS]:
            hint = suggestion(others[0], MARKET_SETTINGS)
            raise Refusal("settings", f"a reset cannot change {others[0]!r}; {hint}")
        if started.data_dir is not None:
            raise Refusal(
                "settings", "a server with --data-dir keeps the settings that it has", 409
            )
        try:
            given = checked_settings({"profile": started.profile}, self.settings)
        except BadSettings as error:
            first = error.problems[0]
            raise Refusal(f"settings.{first.field}".rstrip("."), first.message) from None
        return {key: getattr(given, key) for key in keys}


class Settle(Operation):
    def _act(self, exchange: Exchange) -> None:
        """Its whole effect is the wait that follows every action."""
