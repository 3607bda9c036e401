"""The exchange harness under the `arca-options` profile. Both members are market makers."""

from tests.support.exchange_harness import ExchangeHarness
from tests.support.sample_settings import MARKET_MAKERS

SERIES = "ABCD-C10"


def dollars(cents):
    return cents and f"{cents / 100:.2f}"


class OptionsHarness(ExchangeHarness):
    def __init__(self, version="4.2", **settings):
        super().__init__(version, profile="arca-options", sessions=MARKET_MAKERS, **settings)

    def set_series_nbbo(self, bid_cents, ask_cents):
        self.set_away_quote(SERIES, "OPRA", bid=dollars(bid_cents), ask=dollars(ask_cents))

    def open_underlying(self):
        """A quote and a trade on the underlying's listing market trigger the series' auction."""
        self.set_away_quote(bid="9.99", ask="10.01")
        self.report_away_trade("ABCD", "10.00")
