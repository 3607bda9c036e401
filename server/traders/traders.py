"""The simulated members of one exchange."""

from bumpex.config.settings import Settings
from bumpex.server.exchange.clocks import Clock
from bumpex.server.exchange.delay import DelayLine
from bumpex.server.exchange.part import Part
from bumpex.server.exchange.switchboard import Switchboard
from bumpex.server.market.away import AwayMarkets


class Traders:
    def __init__(
        self,
        settings: Settings,
        board: Switchboard,
        delay: DelayLine,
        clock: Clock,
        away: AwayMarkets,
    ) -> None:
        self.parts: dict[str, Part] = {}
