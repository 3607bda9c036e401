"""The settings of the FIX sessions, and the gateway's limits."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SecretStr,
    StringConstraints,
    field_validator,
    model_validator,
)

from bumpex.config.field_types import CaseInsensitive, CompId, Integer, StrictModel, suggest_choice

_MAX_PILLAR_MPID_CHARS = 4
_MAX_PILLAR_USERNAME_CHARS = 16


def _check_password(value: object) -> object:
    """Validates a password by hand, because pydantic's own errors would quote it."""
    text = value.get_secret_value() if isinstance(value, SecretStr) else value
    if not isinstance(text, str) or not re.fullmatch(r"[ -~]{1,32}", text):
        raise ValueError("a password is 1 to 32 printable ASCII characters, in quotes")
    return text


def _parse_cancel_on_disconnect(value: object) -> object:
    names = {"0": "off", "1": "day", "2": "all", "false": "off", "true": "all"}
    return names.get(str(value).lower(), value)


CancelOnDisconnectMode = Annotated[
    Literal["off", "day", "all"], CaseInsensitive, BeforeValidator(_parse_cancel_on_disconnect)
]
Mpid = Annotated[str, StringConstraints(pattern=r"^[A-Z0-9]{1,5}$")]
Password = Annotated[SecretStr, BeforeValidator(_check_password)]
SelfTradeMode = Literal["none", "cancel_newest", "cancel_oldest", "cancel_both", "decrement"]
TimestampPrecision = Literal["seconds", "milliseconds", "microseconds", "nanoseconds"]


class DropCopySettings(StrictModel):
    """Without `sessions` or `mpids`, it copies everybody."""

    sessions: tuple[CompId, ...] = ()
    mpids: tuple[Mpid, ...] = ()
    messages: Annotated[Literal["all", "fills"], CaseInsensitive] = "all"
    starts: Annotated[Literal["at_once", "at_logon"], CaseInsensitive] = "at_once"
    """With "at_logon", nothing is copied until the session has first logged on."""


class SessionSettings(StrictModel):
    comp_id: CompId
    dialect: Annotated[Literal["standard", "pillar", "binary"], CaseInsensitive] = "standard"
    password: Password | None = None
    mpid: Mpid | None = None
    """The firm's id, for self-trade prevention and attribution. Sessions may share one."""
    mpids: tuple[Mpid, ...] = ()
    """Further MPIDs that the session may enter orders for."""
    market_maker_in: tuple[Annotated[str, StringConstraints(to_upper=True)], ...] = ()
    reset_on_logon: bool = False
    cancel_on_disconnect: CancelOnDisconnectMode = "off"
    """With "day", auction-only orders are not cancelled."""
    priority_updates: bool = False
    self_trade: Annotated[SelfTradeMode, CaseInsensitive] = "none"
    client_id: Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9]{1,4}$")] | None = None
    """Self-trade prevention then keeps apart the orders of this ClientID, whatever their MPIDs."""
    drop_copy: DropCopySettings | None = None
    unknown_tags: Annotated[Literal["reject", "ignore", "echo"], CaseInsensitive] = "reject"
    """What becomes of tags that the dialect does not allow on a message."""
    daily_reset: bool | None = None
    """By default, only the pillar dialect restarts its sequence numbers each trading day."""
    timestamp_precision: Annotated[TimestampPrecision, CaseInsensitive] = "milliseconds"

    @field_validator("drop_copy", mode="before")
    @classmethod
    def _parse_drop_copy(cls, value: object) -> object:
        if (switch := str(value).lower()) in ("true", "false"):
            return {} if switch == "true" else None
        return {"sessions": value} if isinstance(value, list) else value

    @model_validator(mode="after")
    def _check_dialect(self) -> Self:
        if self.dialect == "standard":
            return self
        if self.dialect == "binary":
            self._check_binary()
        if self.password is None:
            raise ValueError(
                f"{self.comp_id} speaks the {self.dialect} dialect, so it needs a password"
            )
        if len(self.comp_id) > _MAX_PILLAR_USERNAME_CHARS:
            raise ValueError(
                f"a {self.dialect} comp_id is also the Username, of at most 16 characters"
            )
        if any(len(each) > _MAX_PILLAR_MPID_CHARS for each in self.all_mpids):
            raise ValueError(f"an MPID has at most 4 characters in the {self.dialect} dialect")
        return self

    def _check_binary(self) -> None:
        if not self.all_mpids:
            raise ValueError(f"{self.comp_id} speaks the binary dialect, so it needs an mpid")
        if self.drop_copy is not None:
            raise ValueError("a drop copy speaks FIX: give it the standard or the pillar dialect")
        if self.reset_on_logon:
            raise ValueError("a binary session's streams last the day: leave reset_on_logon out")

    @property
    def all_mpids(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.mpid, *self.mpids) if self.mpid else self.mpids))

    @property
    def firm(self) -> str:
        return self.mpid or (self.mpids[0] if self.mpids else self.comp_id)


def _check_drop_copy_sources(sessions: tuple[SessionSettings, ...]) -> tuple[SessionSettings, ...]:
    trading = [each.comp_id for each in sessions if each.drop_copy is None]
    for each in sessions:
        for name in each.drop_copy.sessions if each.drop_copy else ():
            if name not in trading:
                hint = suggest_choice(name, trading)
                raise ValueError(f"{each.comp_id} copies {name}, which enters no orders; {hint}")
    return sessions


SessionList = Annotated[tuple[SessionSettings, ...], AfterValidator(_check_drop_copy_sources)]


def _parse_indicator_pair(value: object) -> object:
    codes = [value, value] if isinstance(value, str) else value
    if not isinstance(codes, list | tuple) or len(codes) != 2:
        raise ValueError('give one code, or two such as ["A", "AZ"]: at $1 or more, and below')
    if not all(isinstance(code, str) and re.fullmatch(r"[!-~]{1,4}", code) for code in codes):
        raise ValueError("a liquidity indicator is 1 to 4 ASCII characters, in quotes")
    return codes


IndicatorPair = Annotated[tuple[str, str], BeforeValidator(_parse_indicator_pair)]


class LiquiditySettings(StrictModel):
    """LiquidityIndicator (9730) for each kind of fill."""

    add: IndicatorPair
    add_best: IndicatorPair
    add_undisplayed: IndicatorPair
    add_midpoint: IndicatorPair
    add_discretionary: IndicatorPair
    remove: IndicatorPair
    remove_ioc: IndicatorPair
    remove_undisplayed: IndicatorPair
    remove_midpoint: IndicatorPair
    remove_discretionary: IndicatorPair
    cross: IndicatorPair
    routed: IndicatorPair
    open_market: IndicatorPair
    open_limit: IndicatorPair
    open_offset: IndicatorPair
    close_market: IndicatorPair
    close_limit: IndicatorPair


class PillarSettings(StrictModel):
    """The pillar dialect's figures, and its choices where the specification is silent."""

    edition: Annotated[Literal["2017", "2026"], BeforeValidator(str)] = "2017"
    """The year of the Pillar specifications whose tags, values and order types apply."""
    throttle_messages: Integer = Field(default=500, ge=1, le=1_000_000)
    throttle_window_ms: Integer = Field(default=100, ge=0, le=60_000)
    lockout_count: Integer = Field(default=100, ge=1)
    lockout_s: Integer = Field(default=60, ge=0)
    daily_reset: bool = True
    lowering_cancel_on_disconnect: Annotated[Literal["ignore", "refuse"], CaseInsensitive] = (
        "ignore"
    )
    reset_refusal: Annotated[Literal["logout", "reject"], CaseInsensitive] = "logout"
    resend_request_reveals_gap: bool = True
    too_low_reject_reason: Integer = Field(default=99, ge=0, le=99)
    pending_reports: Annotated[Literal["always", "held"], CaseInsensitive] = "always"
    liquidity: LiquiditySettings


class TlsSettings(StrictModel):
    certificate: Path
    key: Path | None = None
    """The private key's file, or None if the key is in the certificate's file."""
    client_ca: Path | None = None
    """If set, each client needs a certificate that this authority signed."""


class FixSettings(StrictModel):
    max_message_bytes: Integer = Field(default=65_536, ge=512, le=16_777_216)
    sending_time_tolerance_s: Integer = Field(default=120, ge=1)
    logon_timeout_s: Integer = Field(default=10, ge=1)
    max_connections: Integer = Field(default=500, ge=1)
    max_backlog_bytes: Integer = Field(default=16_777_216, ge=65_536)
    max_stored_bytes: Integer = Field(default=1_073_741_824, ge=1_048_576)
    max_subscriptions: Integer = Field(default=1000, ge=0, le=100_000)
    """The limit on each session's subscriptions, in which a request counts once for each symbol."""
    recent_orders: Integer = Field(default=100_000, ge=1)
    recent_messages: Integer = Field(default=20_000, ge=0, le=1_000_000)
    max_log_bytes: Integer = Field(default=134_217_728, ge=0)
    """The size limit of each session's message log. With 0, no log is written."""
    pillar: PillarSettings
    tls: TlsSettings | None = None
