"""What the binary sessions are told of their exchange."""

from collections.abc import Callable
from dataclasses import dataclass

from bumpex.engine.engine import Engine
from bumpex.gateway.binary.records import StreamsRecord
from bumpex.gateway.dictionary.loader import FIRST_EDITION_NAME
from bumpex.gateway.orders.order_state import OrderState


@dataclass(slots=True)
class BinaryVenue:
    mic: bytes
    edition: str
    engine: Engine
    time_ns: Callable[[], int]
    """The market clock."""
    find_order: Callable[[int], OrderState | None]
    """Finds an order by its ref, if it is open or has only just closed."""
    login_timeout_ns: int
    heartbeat_timeout_ns: int
    """With 0, a silent firm stays connected."""
    records: dict[str, StreamsRecord]
    """Each session's record, by Username. The journal stores what is assigned here."""
    last_sess_num: int = 0
    """The highest SessNum of the exchange that this one replaced at a reset."""
    skips_heartbeats: bool = False
    """While virtual time skips hours, no stream is advertised and no silence counts."""

    @property
    def is_2017(self) -> bool:
        """Whether a symbol's reference data has MaxOrderPrice, as it did until June 2022."""
        return self.edition == FIRST_EDITION_NAME
