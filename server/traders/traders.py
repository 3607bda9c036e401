"""The simulated members of one exchange."""

from bumpex.config.settings import Settings
from bumpex.server.exchange.clocks import Clock
from bumpex.server.exchange.delay import NEVER, DelayLine
from bumpex.server.exchange.part import Part
from bumpex.server.exchange.switchboard import Switchboard
from bumpex.server.market.away import AwayMarkets
from bumpex.server.market.liquidity import Liquidity


class Traders:
    def __init__(
        self,
        settings: Settings,
        board: Switchboard,
        delay: DelayLine,
        clock: Clock,
        away: AwayMarkets,
        liquidity: Liquidity | None = None,
    ) -> None:
        self.parts: dict[str, Part] = {}
        self.due_ns = NEVER
        """In real time, when `run` is next needed."""

    def run(self, now_ns: int) -> None:
        pass
