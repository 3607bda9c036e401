"""An empty exchange of any profile in virtual time, with a tape and one member."""

from bumpex.initiator import Initiator, timestamp
from bumpex.server.control import market_operations
from bumpex.server.control.console.trade_tape import RecentTradeTape
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.market.calendar import start_time_ns
from bumpex.server.settings import load_checked_settings
from bumpex.server.testing.scenarios.virtual_exchange import VirtualExchange


class Floor:
    def __init__(self, profile="nyse-american", symbol="ABCD", time="10:00:00"):
        given = {"profile": profile, "empty": True, "date": "2017-07-24", "time": time}
        settings = load_checked_settings(given, {})
        self.clock = VirtualClock(0)
        self.driver = VirtualExchange(settings, self, start_time_ns(settings, 0), self.clock)
        self.exchange = self.driver.exchange
        self.tape = RecentTradeTape(self.exchange)
        self.market = self.exchange.engine.markets[symbol]
        self.member = Initiator("BROKER1", settings.comp_id, "4.2")
        self.exchange.connect(1, "test")
        self.driver.start()
        self._say("A", {98: 0, 108: 0})

    def order(self, side, qty, price, **more):
        terms = OrderTerms(symbol=self.market.symbol, side=side, qty=str(qty), price=price, **more)
        return self._request("D", terms.to_fix_fields())

    def cancel(self, name):
        self._request("F", {41: name, 54: 1, 55: self.market.symbol})

    def trade(self, price):
        self.order("sell", 100, price)
        self.order("buy", 100, price)

    def quote(self, venue, **quote):
        market_operations.SetAwayQuote(symbol="ABCD", venue=venue, **quote).perform(self.exchange)

    def away_trade(self, symbol, price):
        market_operations.ReportAwayTrade(symbol=symbol, venue="ARCX", price=price).perform(
            self.exchange
        )

    def _request(self, msg_type, fields):
        name = self.member.next_out
        self._say(msg_type, {11: name, 60: timestamp(self.clock.time_ns), **fields})
        return name

    def _say(self, msg_type, fields):
        now_ns = self.clock.time_ns
        self.exchange.receive(1, self.member.encode(msg_type, fields, now_ns), now_ns)
        self.driver.drain_delay()

    def send(self, connection, data):
        pass

    publish = consumed = send
