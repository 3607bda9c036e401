"""When the FIX messages of one slice of work entered the delay, and when they left it."""

from msgspec import Struct


class FixSendTimes(Struct, array_like=True, gc=False):
    """Times are on the real clock. Each is 0 until then. The order history stores it as it is."""

    ready_ns: int = 0
    sent_ns: int = 0
