"""On seeded days and nights, every view of the book over FIX equals the book built from XDP."""

from collections import defaultdict, deque
from contextlib import suppress
from decimal import Decimal
from random import Random

import pytest

from bumpex.engine.prices import SIDES
from bumpex.feeds.book import FeedBook
from bumpex.feeds.reading import FeedReader
from bumpex.server.control.operation import OperationRefused
from tests.support.exchange_harness import ExchangeHarness
from tests.support.fix_requests import SubscriberBook, market_data_request, send
from tests.support.random_days import SERIES, TEN
from tests.support.random_requests import AUCTION_ORDER_TAGS, CONTINUOUS_ORDER_TAGS

PROFILES = ("nyse-american", "nyse-american-2026", "iex", "nasdaq", "arca-options")
MOMENTS = [("08:00", 0), ("09:29:59", 0), ("11:00", 0), ("15:59:59", 0), ("20:30", 0), ("10:00", 1)]
VIEWS = {
    "levels": (0, ""),
    "top": (1, ""),
    "three": (3, ""),
    "orders": (0, "|266=N"),
    "orders-two": (2, "|266=N"),
    "full": (2, "|265=0"),
}


class XdpKeepingHarness(ExchangeHarness):
    """It keeps the first packets too, which map the symbols."""

    def __init__(self, *args, **settings):
        self.xdp_packets = deque()
        super().__init__(*args, **settings)

    def on_packet(self, feed, packet):
        if feed == "xdp":
            self.xdp_packets.append(packet)


class SubscribedDay:
    def __init__(self, profile, seed):
        symbols = SERIES if profile == "arca-options" else [{"symbol": "ABCD", **TEN}]
        self.harness = XdpKeepingHarness(
            ("4.2", "4.4")[seed % 2],
            validate=False,
            profile=profile,
            symbols=symbols,
            time="07:30:00",
        )
        self.chance, self.sent = Random(seed), []
        self.xdp, self.reader, self.xdp_trades = FeedBook(), FeedReader("xdp"), {}
        self.books = defaultdict(SubscriberBook)

    def price(self):
        return f"{(1000 + self.chance.randint(-5, 5)) / 100:.2f}"

    def act(self):
        chance, harness, roll = self.chance, self.harness, self.chance.random()
        name = f"O{len(self.sent)}"
        if roll < 0.15:
            trade_id = chance.choice([1, *self.xdp_trades][-5:]) + chance.choice([0, 0, 1])
            step, fields = chance.choice(
                [
                    ("halt", {"symbol": "ABCD", "reason": "news_pending"}),
                    *[("resume", {"symbol": "ABCD", "force": chance.random() < 0.5})] * 6,
                    *[("opening", {"symbol": "ABCD", "action": "force"})] * 3,
                    *[("bust", {"trade_id": trade_id})] * 4,
                    *[("correct", {"trade_id": trade_id, "price": self.price()})] * 2,
                ]
            )
            with suppress(OperationRefused):
                harness.perform(step, **fields)
            return
        if roll < 0.4 and self.sent:
            original, side = chance.choice(self.sent[-15:])
            terms = f"35=G|44={self.price()}|38={chance.choice([50, 100, 400])}"
            text = f"{chance.choice(['35=F', terms])}|41={original}"
        else:
            side, qty = chance.choice("12"), chance.choice([30, 100, 200, 500])
            kinds = chance.choice([CONTINUOUS_ORDER_TAGS, AUCTION_ORDER_TAGS, *[["40=2"]] * 4])
            text = f"35=D|44={self.price()}|38={qty}|{chance.choice(kinds)}"
        harness.send("BROKER1", f"{text}|11={name}|54={side}")
        self.sent.append((name, side))

    def read_feeds(self):
        for message in self.harness.receive("BROKER2"):
            self.books[message[262]].apply(message)
        while self.harness.xdp_packets:
            for reading in self.reader.read(self.harness.xdp_packets.popleft()):
                self.xdp.apply(reading)
                self.note_trade(reading)

    def note_trade(self, reading):
        fields = reading.fields
        trade_id = fields.get("TradeID", fields.get("CrossID"))
        if trade_id is None or fields.get("PrintableFlag") == 0:
            return
        if "Price" in fields:
            self.xdp_trades[trade_id] = fields["Price"], fields["Volume"]
        elif fields.get("Volume"):  # A cross has been corrected.
            self.xdp_trades[trade_id] = self.xdp_trades[trade_id][0], fields["Volume"]
        else:
            self.xdp_trades.pop(trade_id, None)

    def fix_trades(self):
        trades = {}
        for entry in self.books["levels"].trades:
            trade_id = int(entry[278][1:])
            assert (trade_id in trades) == (entry[279] != "0")
            if entry[279] == "2":
                del trades[trade_id]
            else:
                price = int(Decimal(entry[270]) * 10**6) if 270 in entry else trades[trade_id][0]
                trades[trade_id] = price, int(entry[271])
        return trades


@pytest.mark.parametrize(("seed", "profile"), list(enumerate(PROFILES)))
def test_books_and_trades_equal_those_of_xdp(seed, profile):
    day = SubscribedDay(profile, seed)
    waiting, depths, deepest = list(VIEWS.items()), {}, 0
    for moment in MOMENTS:
        day.harness.skip_to(*moment)
        if moment[1]:  # Trade ids start again each day.
            assert day.fix_trades() == day.xdp_trades
            actions = {entry[279] for entry in day.books["levels"].trades}
            day.books["levels"].trades, day.xdp_trades = [], {}
        name, (depths[name], extra) = waiting.pop(0)
        send(day.harness, "BROKER2", market_data_request(name, depth=depths[name], extra=extra))
        for step in range(90):
            day.act()
            day.harness.wait(0.02)
            if step % 3 == 0:
                day.read_feeds()
                for side in SIDES:
                    expected = day.xdp.levels("ABCD", side)
                    deepest = max(deepest, len(expected))
                    for view, depth in depths.items():
                        assert day.books[view].levels("ABCD", side) == expected[: depth or None]
        day.read_feeds()
    assert day.fix_trades() == day.xdp_trades
    assert deepest > 3
    assert actions == {"0", "1", "2"}
