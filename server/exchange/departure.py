"""When the publications of one slice of work left, on each kind of feed."""


class Departure:
    """Times are on the real clock. Each is None until then, or for good if nothing was to go."""

    sip_ns: int | None = None
    proprietary_ns: int | None = None
