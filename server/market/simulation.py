"""Everything that the engine expects of the world outside it."""

from functools import partial

from bumpex.config.settings import Settings
from bumpex.engine.commands import Recheck
from bumpex.engine.reports import WakeAt
from bumpex.server.exchange.clocks import Clock
from bumpex.server.exchange.delay import DelayLine
from bumpex.server.exchange.switchboard import Switchboard
from bumpex.server.market.away import AwayMarkets
from bumpex.server.market.bands import PriceBands
from bumpex.server.market.halts import Halts
from bumpex.server.market.liquidity import Liquidity
from bumpex.server.market.trading_day import TradingDay
from bumpex.server.traders.traders import Traders


class Simulation:
    def __init__(
        self, settings: Settings, board: Switchboard, delay: DelayLine, clock: Clock
    ) -> None:
        self._board = board
        self.away = AwayMarkets(board, delay, clock)
        self.bands = PriceBands(settings.luld, board)
        self.day = TradingDay(settings, board, self.bands)
        self.halts = Halts(settings, board, self.day)
        self.liquidity = (
            None if settings.empty else Liquidity(settings.seed, board, delay, clock, self.away)
        )
        self.traders = Traders(settings, board, delay, clock, self.away)
        board.listen(WakeAt, self._wake_at)

    def _wake_at(self, wish: WakeAt) -> None:
        recheck = partial(self._board.apply, Recheck(wish.symbol))
        self._board.agenda.set(("recheck", wish.symbol), wish.time_ns, recheck)
