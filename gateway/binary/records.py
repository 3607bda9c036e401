"""What the journal stores of a binary session besides a FIX session's numbers and settings."""

from msgspec import Struct


class StreamsRecord(Struct, array_like=True, frozen=True):
    """A later version may add fields, with defaults."""

    sess_num: int = 0
    user_id: int = 0
    next_ref_seq: int = 1
    rejects_when_throttled: bool = False
    symbol_count: int = 0
    mpids: tuple[str, ...] = ()
    has_mmid: bool = False
    """The last three say what reference data the streams already hold."""
