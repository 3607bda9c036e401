"""What the simulated traders think that a security is worth. The value need not be on a tick."""

from math import exp, log1p, sqrt
from random import Random

from bumpex.config.field_types import NS_PER_S
from bumpex.config.settings import OptionSettings
from bumpex.engine.prices import BUY, SELL, Side, less_aggressive
from bumpex.engine.symbol_book import SymbolBook

CORE_SESSION_S = 23_400
REVERSION_S = 4 * 3600
"""In this time the value loses 63% of its distance from the previous close, shocks aside."""
BAND_MARGIN = 0.15
"""The value stays this share of the bands' width inside them, so that it never causes a pause."""
PRICE_IMPACT = 0.25
"""How far a fill of five round lots draws the value toward its price."""
SPREAD_STEP = 0.0001
"""The least distance between the traders' price levels, as a share of the price."""


class FairValue:
    """A mean-reverting random walk on the market clock. One step covers any length of time."""

    def __init__(self, market: SymbolBook, random: Random, now_ns: int) -> None:
        self._market = market
        self._random = random
        self._updated_ns = now_ns
        self.price = float(market.midpoint(BUY) or market.last_sale_or_close)

    def advance(self, now_ns: int, volatility_percent: float) -> None:
        elapsed_s, self._updated_ns = (now_ns - self._updated_ns) / NS_PER_S, now_ns
        decay = exp(-elapsed_s / REVERSION_S)
        sessions = (1 - decay * decay) * REVERSION_S / 2 / CORE_SESSION_S
        shock = self._random.gauss(0, volatility_percent / 100 * sqrt(sessions))
        close = self._market.security.previous_close
        self.price = self._clamp(close * (self.price / close) ** decay * exp(shock))

    def apply_impact(self, price: int, qty: int) -> None:
        lots = qty / self._market.security.round_lot
        self.price += (price - self.price) * min(1, PRICE_IMPACT * sqrt(lots / 5))

    @property
    def level_spacing(self) -> int:
        tick = self._market.security.tick_size(int(self.price))
        return tick * max(1, round(self.price * SPREAD_STEP / tick))

    def quote_price(self, side: Side, steps_back: int) -> int | None:
        """Returns a valid price behind the value and within the bands, or None if there is none."""
        market = self._market
        price = market.security.step_passive(
            side, int(self.price) - side * steps_back * self.level_spacing
        )
        price = less_aggressive(side, price, market.bands[side])
        beyond = less_aggressive(side.contra, price, market.bands[side.contra]) != price
        return price if 0 < price < market.max_price and not beyond else None

    def _clamp(self, price: float) -> float:
        market = self._market
        lower, upper = market.bands[SELL], market.bands[BUY]
        if lower is not None and upper is not None:
            margin = (upper - lower) * BAND_MARGIN
            return min(max(price, lower + margin), upper - margin)
        return min(max(price, 2.5 * market.security.tick_size(0)), 0.95 * market.max_price)


class OptionFairValue(FairValue):
    """The previous close, moved by the underlying along a smoothed payoff. Not a pricing model."""

    def __init__(
        self, market: SymbolBook, random: Random, terms: OptionSettings, underlying: FairValue
    ) -> None:
        super().__init__(market, random, 0)
        self._option = terms
        self._underlying = underlying
        self._base = market.security.previous_close - self._payoff(underlying.price)

    def advance(self, now_ns: int, volatility_percent: float) -> None:
        self.price = self._clamp(self._base + self._payoff(self._underlying.price))

    def _payoff(self, stock: float) -> float:
        terms = self._option
        moneyness = (stock - terms.strike) * (1 if terms.kind == "call" else -1)
        smoothing = 0.05 * terms.strike
        return max(moneyness, 0) + smoothing * log1p(exp(-abs(moneyness) / smoothing))
