"""When the publications of one slice of work left, on each kind of feed."""

from msgspec import Struct


class FeedSendTimes(Struct, array_like=True, gc=False):
    """Times are on the real clock. Each is None until then, or for good if nothing was to go."""

    sip_ns: int | None = None
    proprietary_ns: int | None = None
