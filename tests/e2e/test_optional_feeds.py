"""BBO, Trades and ITCH from a live exchange, through the fixture and over real UDP."""

import socket
import struct

from bumpex import LocalExchange
from bumpex.feeds.reading import FeedReader


def test_a_trade_reaches_each_feed_and_itch_sends_it_again_on_request():
    with (
        LocalExchange(profile="nasdaq", empty=True, timeout=60) as exchange,
        socket.socket(type=socket.SOCK_DGRAM) as asker,
    ):
        exchange.client("BROKER1").order("B1", "buy", "ABCD", 300, "10.01")
        assert exchange.feed("bbo").wait_for("quote", symbol="ABCD")["bid_size"] == 300
        exchange.client("BROKER2").order("S1", "sell", "ABCD", 100, "10.01")
        assert exchange.feed("trades").wait_for("trade", symbol="ABCD")["price"] == "10.01"
        execution = exchange.feed("itch").wait_for("execution", symbol="ABCD", qty=100)

        host, _, port = exchange.ready["services"]["itch_requests"].partition(":")
        session = execution["packet"]["Session"].encode()
        asker.settimeout(60)
        for request in (b"x" * 2000, struct.pack(">10sQH", session, execution["seq"], 1)):
            asker.sendto(request, (host, int(port)))
        (again,) = FeedReader("itch").read(asker.recv(2000))
        assert (again.seq, again.fields) == (execution["seq"], execution["fields"])
