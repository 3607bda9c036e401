"""Everything that the engine expects of the world outside it."""

from bumpex.config.settings import Settings
from bumpex.engine.commands import Recheck
from bumpex.engine.reports import WakeAt
from bumpex.server.core.clocks import Clock
from bumpex.server.core.delay import DelayLine
from bumpex.server.core.switchboard import Switchboard
from bumpex.server.core.transit import Transit
from bumpex.server.market.away import AwayMarkets
from bumpex.server.market.bands import PriceBands
from bumpex.server.market.halts import Halts
from bumpex.server.market.liquidity import Liquidity
from bumpex.server.market.traders.traders import Traders
from bumpex.server.market.trading_day import TradingDay


class Simulation:
    def __init__(
        self,
        settings: Settings,
        board: Switchboard,
        delay: DelayLine,
        clock: Clock,
        transit: Transit,
    ) -> None:
        self._board = board
        self.away = AwayMarkets(board, transit, clock)
        self.bands = PriceBands(settings.luld, board)
        self.day = TradingDay(settings, board, self.bands)
        self.halts = Halts(settings, board, self.day)
        self.liquidity = Liquidity(settings.seed, not settings.empty, board, transit, self.away)
        self.traders = Traders(settings, board, delay, clock, self.away, self.liquidity)
        board.listen(WakeAt, self._wake_at)

    def _wake_at(self, wish: WakeAt) -> None:
        board = self._board
        board.agenda.set(("recheck", wish.symbol), wish.time_ns, board.apply, Recheck(wish.symbol))
