"""The bench under the `arca-options` profile. Both members are market makers."""

from bumpex.initiator import Initiator
from bumpex.server.control import market_operations as ops
from tests.support.nasdaq_exchange import MIDNIGHT_NS
from tests.support.virtual_exchange import Bench

SERIES = "ABCD-C10"
MAKERS = [{"comp_id": f"BROKER{number}", "market_maker_in": ["*"]} for number in (1, 2)]


def dollars(cents):
    return cents and f"{cents / 100:.2f}"


class ArcaBench(Bench):
    def __init__(self, version="4.2", **settings):
        super().__init__(version, profile="arca-options", sessions=MAKERS, **settings)

    def connect(self, number):
        self.members[number] = Initiator(f"BROKER{number}", "ARCO", self.version)
        self.exchange.connect(number, "test")

    def skip_to(self, time, days=0):
        hours, minutes = map(int, time.split(":"))
        self.driver.skip_to(MIDNIGHT_NS + (minutes + 60 * (hours + 24 * days)) * 60 * 10**9)

    def nbbo(self, bid, ask):
        quote = ops.SetAwayQuote(symbol=SERIES, venue="OPRA", bid=dollars(bid), ask=dollars(ask))
        quote.perform(self.exchange)

    def trigger(self):
        self.away(bid="9.99", ask="10.01")
        trade = ops.ReportAwayTrade(symbol="ABCD", venue="ARCX", price="10.00", size=100)
        trade.perform(self.exchange)
