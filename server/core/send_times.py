"""When the output of one slice of work was sent. The audit trail stores these records unchanged."""

from msgspec import Struct


class FixSendTimes(Struct, array_like=True, gc=False):
    """The real times at which the FIX messages entered and left the delay, or 0 until then."""

    ready_ns: int = 0
    sent_ns: int = 0


class FeedSendTimes(Struct, array_like=True, gc=False):
    """The real times at which the market data was sent, or None if none has been."""

    sip_ns: int | None = None
    proprietary_ns: int | None = None
