"""The FIX sessions, and the gateway's limits."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from bumpex.config.fields import CompId, Strict, Whole, Word


class SessionSettings(Strict):
    comp_id: CompId
    dialect: Annotated[Literal["standard"], Word] = "standard"
    mpid: Annotated[str, StringConstraints(pattern=r"^[A-Z0-9]{1,5}$")] | None = None
    """The firm's id, for self-trade prevention and attribution. Sessions may share one."""
    market_maker_in: tuple[Annotated[str, StringConstraints(to_upper=True)], ...] = ()
    reset_on_logon: bool = False

    @property
    def firm(self) -> str:
        return self.mpid or self.comp_id


class FixSettings(Strict):
    max_message_bytes: Whole = Field(default=65_536, ge=512, le=16_777_216)
    sending_time_tolerance_s: Whole = Field(default=120, ge=1)
    logon_timeout_s: Whole = Field(default=10, ge=1)
    max_connections: Whole = Field(default=500, ge=1)
    max_backlog_bytes: Whole = Field(default=16_777_216, ge=65_536)
    max_stored_bytes: Whole = Field(default=1_073_741_824, ge=1_048_576)
    recent_orders: Whole = Field(default=100_000, ge=1)
