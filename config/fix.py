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
    """The CompIDs of the sessions whose reports are copied."""
    mpids: tuple[Mpid, ...] = ()
    """The MPIDs whose reports are copied."""
    messages: Annotated[Literal["all", "fills"], CaseInsensitive] = "all"
    """Whether every report is copied, or only fills."""
    starts: Annotated[Literal["at_once", "at_logon"], CaseInsensitive] = "at_once"
    """With "at_logon", nothing is copied until the session has first logged on."""


class SessionSettings(StrictModel):
    comp_id: CompId
    """The SenderCompID (49) that the client sends."""
    dialect: Annotated[Literal["standard", "pillar", "binary"], CaseInsensitive] = "standard"
    """The protocol that the session speaks."""
    password: Password | None = None
    """The password for the Logon, which the pillar and binary dialects require."""
    mpid: Mpid | None = None
    """The firm's id, for self-trade prevention and attribution. Sessions may share one."""
    mpids: tuple[Mpid, ...] = ()
    """Further MPIDs that the session may enter orders for."""
    market_maker_in: tuple[Annotated[str, StringConstraints(to_upper=True)], ...] = ()
    """The symbols in which the firm is a market maker, or `["*"]` for all of them."""
    reset_on_logon: bool = False
    """Whether both sequence numbers restart at every Logon."""
    cancel_on_disconnect: CancelOnDisconnectMode = "off"
    """Which open orders are cancelled at a disconnect. "day" spares auction-only orders."""
    priority_updates: bool = False
    """Whether each replenishment of a Reserve order is reported."""
    self_trade: Annotated[SelfTradeMode, CaseInsensitive] = "none"
    """The self-trade prevention mode for orders that do not give their own."""
    client_id: Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9]{1,4}$")] | None = None
    """A ClientID whose orders self-trade prevention keeps apart, whatever their MPIDs."""
    drop_copy: DropCopySettings | None = None
    """This table makes the session a drop copy, by default of every other session."""
    unknown_tags: Annotated[Literal["reject", "ignore", "echo"], CaseInsensitive] = "reject"
    """What becomes of tags that the dialect does not allow on a message."""
    daily_reset: bool | None = None
    """Whether sequence numbers restart each trading day. If unset, a standard session's do not."""
    timestamp_precision: Annotated[TimestampPrecision, CaseInsensitive] = "milliseconds"
    """The precision of tags 52, 60 and 122 in the exchange's messages."""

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
    add: IndicatorPair
    """A displayed order added liquidity."""
    add_best: IndicatorPair
    """A displayed order that had set a new best price added liquidity."""
    add_undisplayed: IndicatorPair
    """A non-displayed, Tracking, Market Pegged or Primary Pegged order added liquidity."""
    add_midpoint: IndicatorPair
    """An MPL order added liquidity."""
    add_discretionary: IndicatorPair
    """A Discretionary Pegged order added liquidity."""
    remove: IndicatorPair
    """A displayed order removed liquidity."""
    remove_ioc: IndicatorPair
    """An IOC order removed liquidity."""
    remove_undisplayed: IndicatorPair
    """A non-displayed, Market Pegged or Primary Pegged order removed liquidity."""
    remove_midpoint: IndicatorPair
    """An MPL order removed liquidity."""
    remove_discretionary: IndicatorPair
    """A Discretionary Pegged order removed liquidity."""
    cross: IndicatorPair
    """A Cross order traded."""
    routed: IndicatorPair
    """The order was filled at an Away Market."""
    open_market: IndicatorPair
    """A market order traded in an opening, reopening or IPO auction."""
    open_limit: IndicatorPair
    """A limit order traded in an opening, reopening or IPO auction."""
    open_offset: IndicatorPair
    """An Imbalance Offset order traded in an auction."""
    close_market: IndicatorPair
    """A market order traded in the Closing Auction."""
    close_limit: IndicatorPair
    """A limit order traded in the Closing Auction."""


class PillarSettings(StrictModel):
    edition: Annotated[Literal["2017", "2026"], BeforeValidator(str)] = "2017"
    """The year of the Pillar specifications whose tags, values and order types apply."""
    throttle_messages: Integer = Field(default=500, ge=1, le=1_000_000)
    """The most messages that are read from a session in one throttle window."""
    throttle_window_ms: Integer = Field(default=100, ge=0, le=60_000)
    """The length of the rolling throttle window. With 0, there is no throttle."""
    lockout_count: Integer = Field(default=100, ge=1)
    """The number of logon attempts or of session-level rejects that locks a session out."""
    lockout_s: Integer = Field(default=60, ge=0)
    """How long a lock-out lasts."""
    daily_reset: bool = True
    """The default of `daily_reset` for pillar and binary sessions."""
    lowering_cancel_on_disconnect: Annotated[Literal["ignore", "refuse"], CaseInsensitive] = (
        "ignore"
    )
    """What happens when a Logon asks for less cancel on disconnect than the session has."""
    reset_refusal: Annotated[Literal["logout", "reject"], CaseInsensitive] = "logout"
    """The message with which ResetSeqNumFlag (141=Y) is refused."""
    resend_request_reveals_gap: bool = True
    """Whether a ResendRequest whose MsgSeqNum is too high draws one from the exchange."""
    too_low_reject_reason: Integer = Field(default=99, ge=0, le=99)
    """The SessionRejectReason (373) for a MsgSeqNum that is too low."""
    pending_reports: Annotated[Literal["always", "held"], CaseInsensitive] = "always"
    """Whether every cancel and replace gets a pending report, or only one that must wait."""
    liquidity: LiquiditySettings
    """LiquidityIndicator (9730) for each kind of fill: at $1 or more, and below $1."""


class TlsSettings(StrictModel):
    certificate: Path
    """The PEM file of the exchange's certificate."""
    key: Path | None = None
    """The private key's file. If unset, the key is read from the certificate's file."""
    client_ca: Path | None = None
    """If set, each client needs a certificate that this authority signed."""


class FixSettings(StrictModel):
    max_message_bytes: Integer = Field(default=65_536, ge=512, le=16_777_216)
    """The size of the longest message that a client may send."""
    sending_time_tolerance_s: Integer = Field(default=120, ge=1)
    """How far a client's SendingTime (52) may be from the real time."""
    logon_timeout_s: Integer = Field(default=10, ge=1)
    """How long a new connection has to log on."""
    max_connections: Integer = Field(default=500, ge=1)
    """The most connections at once, of which half may be waiting to log on."""
    max_backlog_bytes: Integer = Field(default=16_777_216, ge=65_536)
    """How much output may wait for a client before it is disconnected."""
    max_stored_bytes: Integer = Field(default=1_073_741_824, ge=1_048_576)
    """How much of each session's output is kept for resending."""
    max_subscriptions: Integer = Field(default=1000, ge=0, le=100_000)
    """The limit on each session's subscriptions, in which a request counts once for each symbol."""
    recent_orders: Integer = Field(default=100_000, ge=1)
    """How many closed orders, and how many trades, the exchange remembers."""
    recent_messages: Integer = Field(default=20_000, ge=0, le=1_000_000)
    """How many messages `/api/messages` and the console can show."""
    max_log_bytes: Integer = Field(default=134_217_728, ge=0)
    """The size limit of each session's message log. With 0, no log is written."""
    pillar: PillarSettings
    """The limits of the pillar dialect, and its choices where the specification is silent."""
    tls: TlsSettings | None = None
    """With this table, the FIX port speaks TLS."""
