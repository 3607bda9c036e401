"""Rules 7.5E and 7.6E: what is known about a security before the day starts."""

from dataclasses import dataclass

from bumpex.engine.prices import CENT, DOLLAR, SUBPENNY, Side

MAX_CLOSE = 999_999 * DOLLAR


def round_to_close(price: int) -> int:
    """Rounds down to what the feeds can carry as a close: 4 decimals, and 2 from $100,000."""
    return price - price % (SUBPENNY if price < 100_000 * DOLLAR else CENT)


@dataclass(frozen=True, slots=True)
class Security:
    symbol: str
    previous_close: int
    listing_market: str
    """The MIC of the primary market."""
    round_lot: int = 100
    luld_tier: int = 2
    """The LULD tier is 1 or 2, or 0 for a security without price bands."""
    pilot_group: int = 0
    """The Tick Size Pilot test group (Rule 7.46E), or 0 outside the test groups."""
    mpv: int = CENT
    """The minimum price variation at `steps_up_at` and above."""
    median_spread: int = 10 * CENT
    """The 30-day median spread that the quote-instability signal compares with."""
    market_makers: frozenset[str] = frozenset()
    """The firms registered as market makers in the security, which may enter Q orders."""
    designated: bool = False
    """Whether the security has opening and closing auctions here, though listed elsewhere."""
    underlying: str | None = None
    """For an option series, the symbol that it is an option on."""
    steps_up_at: int = DOLLAR
    low_mpv: int = SUBPENNY
    """The minimum price variation below `steps_up_at`."""
    ipo: bool = False
    """Whether the day began with its IPO still to come, so that `previous_close` is nominal."""

    @property
    def price_scale(self) -> int:
        """The decimals of its prices on the proprietary feed."""
        if self.previous_close < 500 * DOLLAR:
            return 6
        return 4 if self.previous_close < 100_000 * DOLLAR else 3

    @property
    def max_price(self) -> int:
        """The highest price that the proprietary feed can carry for it."""
        return {6: 2_147_480_000, 4: 214_748_364_000, 3: 999_999_999_000}[self.price_scale]

    def tick_size(self, price: int) -> int:
        """The minimum price variation at a price."""
        return self.mpv if price >= self.steps_up_at or self.pilot_group else self.low_mpv

    def round_down(self, price: int) -> int:
        return price - price % self.tick_size(price)

    def round_passive(self, side: Side, price: int) -> int:
        """The nearest valid price that is no more aggressive than `price`."""
        return self.step_passive(side, price + side)

    def round_up(self, price: int) -> int:
        return price + -price % self.tick_size(price)

    def step_passive(self, side: Side, price: int) -> int:
        """The next valid price that is less aggressive than `price`: lower for a buy."""
        if side > 0:
            return self.round_down(price - 1)
        return self.round_down(price) + self.tick_size(price)
