"""An empty exchange of any profile in virtual time, with a tape and one member."""

from bumpex.initiator import Initiator, timestamp
from bumpex.server.control import operations
from bumpex.server.control.console.tape import Tape
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.market.calendar import starting_time
from bumpex.server.settings import checked_settings
from bumpex.server.testing.scenarios.virtual import VirtualExchange


class Floor:
    def __init__(self, profile="nyse-american", symbol="ABCD", time="10:00:00"):
        given = {"profile": profile, "empty": True, "date": "2017-07-24", "time": time}
        settings = checked_settings(given, {})
        self.clock = VirtualClock(0)
        self.driver = VirtualExchange(settings, self, starting_time(settings, 0), self.clock)
        self.exchange = self.driver.exchange
        self.tape = Tape(self.exchange)
        self.market = self.exchange.engine.markets[symbol]
        self.member = Initiator("BROKER1", settings.comp_id, "4.2")
        self.exchange.connect(1, "test")
        self.driver.start()
        self._say("A", {98: 0, 108: 0})

    def order(self, side, qty, price, **more):
        terms = OrderTerms(symbol=self.market.symbol, side=side, qty=str(qty), price=price, **more)
        return self._request("D", terms.fields())

    def cancel(self, name):
        self._request("F", {41: name, 54: 1, 55: self.market.symbol})

    def trade(self, price):
        self.order("sell", 100, price)
        self.order("buy", 100, price)

    def quote(self, venue, **quote):
        operations.SetAwayQuote(symbol="ABCD", venue=venue, **quote).perform(self.exchange)

    def away_trade(self, symbol, price):
        operations.ReportAwayTrade(symbol=symbol, venue="ARCX", price=price).perform(self.exchange)

    def _request(self, msg_type, fields):
        name = self.member.next_out
        self._say(msg_type, {11: name, 60: timestamp(self.clock.time_ns), **fields})
        return name

    def _say(self, msg_type, fields):
        now_ns = self.clock.time_ns
        self.exchange.receive(1, self.member.encode(msg_type, fields, now_ns), now_ns)
        self.driver.settle()

    def send(self, connection, data):
        pass

    publish = consumed = send
