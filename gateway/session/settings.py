"""What an acceptor is given: its clients, its limits and its clock."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal, Protocol, Self

_MIB = 1 << 20


class RealTimeClock(Protocol):
    def now_ns(self) -> int:
        """Monotonic time, for timers."""

    def wall_ns(self) -> int:
        """Time since the epoch, for SendingTime (52)."""


class CancelOnDisconnect(IntEnum):
    OFF = 0
    DAY = 1
    """Cancels everything but auction-only orders."""
    ALL = 2


@dataclass(frozen=True, slots=True)
class SessionDaySettings:
    """What a pillar Logon's RawData (96) sets, for the rest of the trading day."""

    cancel_on_disconnect: CancelOnDisconnect = CancelOnDisconnect.OFF
    priority_updates: bool = False
    self_trade: bytes = b"T"
    """The default self-trade prevention mode, as a value of SelfTradeType (7928)."""

    @classmethod
    def parse(cls, raw_data: bytes) -> Self:
        return cls(CancelOnDisconnect(int(raw_data[:1])), raw_data[1:2] == b"1", raw_data[2:])

    def encode(self) -> bytes:
        return b"%d%d%b" % (self.cancel_on_disconnect, self.priority_updates, self.self_trade)


@dataclass(frozen=True, slots=True)
class SessionSpec:
    """A client that may log on."""

    comp_id: str
    reset_on_logon: bool = False
    """Both sequence numbers go back to 1 at every Logon, even without 141=Y."""
    is_pillar: bool = False
    is_binary: bool = False
    """A binary session is also `is_pillar`, since it has that dialect's order rules."""
    password: bytes | None = field(default=None, repr=False)
    mpids: tuple[str, ...] = ()
    is_drop_copy: bool = False
    defaults: SessionDaySettings = SessionDaySettings()
    accepts_own_tags: bool = False
    """Tags that the dictionary does not allow on a message draw no Reject."""
    echoes_own_tags: bool = False
    daily_reset: bool = False
    timestamp_decimals: int = 3


@dataclass(frozen=True, slots=True)
class PillarSessionRules:
    edition: str = "2017"
    throttle_messages: int = 500
    throttle_window_ms: int = 100
    lockout_count: int = 100
    lockout_s: int = 60
    lowering_cancel_on_disconnect: Literal["ignore", "refuse"] = "ignore"
    reset_refusal: Literal["logout", "reject"] = "logout"
    resend_request_reveals_gap: bool = True
    too_low_reject_reason: int = 99


@dataclass(frozen=True, slots=True)
class SessionLimits:
    """Every bound on what a client can cost. fix-sessions.md says what happens at each."""

    max_message_bytes: int = 65536
    sending_time_tolerance_s: int = 120
    logon_timeout_s: int = 10
    max_awaiting_logon: int = 1024
    """The limit on connections that have not logged on yet."""
    max_heartbeat_interval_s: int = 86400
    logout_wait_ns: int = 500_000_000
    """How long the answer to the exchange's Logout is awaited, besides the delay."""

    max_queued_messages: int = 4096
    """The limit on inbound messages queued beyond a sequence gap."""
    max_queued_bytes: int = 4 * _MIB
    gap_retry_s: int = 10
    """How long a gap may go without progress before the ResendRequest is repeated."""

    resend_slice_messages: int = 200
    resend_slice_interval_ns: int = 1_000_000
    max_pending_resends: int = 64
    max_backlog_bytes: int = 16 * _MIB
    """The limit on output that waits behind a resend, or is written while the client lags."""
    max_stored_bytes: int = 1024 * _MIB
    """The size limit of a session's file of sent messages."""
    max_warnings_per_minute: int = 100
    """The limit on log warnings about one connection's rejected and garbled messages."""
    delay_ns: int = 0
    """The inbound delay, from the read of a client's bytes to their arrival at the gateway."""
    pillar: PillarSessionRules = PillarSessionRules()
