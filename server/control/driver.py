"""What the views need from whatever drives an exchange, live or in virtual time."""

from collections import Counter
from typing import NamedTuple, Protocol

from bumpex.config.field_types import Address
from bumpex.config.settings import Settings
from bumpex.server.exchange.exchange import Exchange


class ExchangeDriver(Protocol):
    @property
    def exchange(self) -> Exchange:
        """The current exchange. A reset or a failover replaces it."""

    @property
    def settings(self) -> Settings:
        """The settings that the driver started with. A reset does not change them."""

    @property
    def fix_port(self) -> int: ...

    @property
    def binary_port(self) -> int | None: ...


class RuntimeStats(NamedTuple):
    """The state of a live server's sockets and timer."""

    fix_connections: int
    fix_reads_paused: int
    feed_interface: str
    request_server: Address | None
    itch_request_server: Address | None
    packets_sent: Counter[str]
    packets_lost: Counter[str]
    wake_lead_ns: int
    unstamped_reads: int


class LiveDriver(ExchangeDriver, Protocol):
    def runtime_stats(self) -> RuntimeStats: ...
