"""A listener on a lossy network ends where the exchange does. Time is virtual, and seeded."""

import random

import pytest

from bumpex.engine import commands
from bumpex.engine.prices import BUY, SELL, SIDES
from bumpex.feeds.faults import PacketFault
from bumpex.feeds.layout import FeedGap
from bumpex.feeds.pcap import Datagram
from bumpex.feeds.xdp.book import FeedBook
from bumpex.server.tools.listen.recovery import RecoveringSipStream, RecoveringXdpStream
from bumpex.server.tools.listen.request_client import RequestClient
from tests.feeds.site import trading

MS = 1_000_000
SYMBOLS = {"ABCD": 10, "WXYZ": 50}


class Connection:
    """Stands for the socket at the listener's end, and for the link at the exchange's."""

    def __init__(self, recovery):
        self.recovery, self.unread = recovery, b""
        recovery.connect(self)

    def sendall(self, data):
        self.recovery.receive(self, data)

    def recv(self, _):
        data, self.unread = self.unread, b""
        if not data:
            raise BlockingIOError
        return data

    def send(self, data):
        self.unread += data

    def consumed(self):
        pass


class Receiver:
    def __init__(self, site, feed, **options):
        self.site, self.feed, self.remarks, self.read = site, feed, [], []
        self.book = FeedBook()
        client = RequestClient(feed, ("127.0.0.1", 1), (59, 1), None)
        client._socket = Connection(site.market_data.recovery)
        if feed == "xdp":
            self.stream = RecoveringXdpStream(client, self.remarks.append, **options)
        else:
            self.stream = RecoveringSipStream(feed, client, self.remarks.append, **options)
        site.sent.clear()

    def listen(self, duration_ns):
        site = self.site
        site.run_for(duration_ns)
        for time_ns, name, packet in site.sent:
            addresses = site.settings.feeds.destinations()[name]
            for address in addresses if name.startswith(self.feed) else ():
                self.note(self.stream.on_datagram(Datagram(time_ns, address, packet)))
        site.sent.clear()
        self.note(self.stream.expire(site.clock.time_ns))

    def note(self, items):
        for item in items:
            self.read.append(item)
            if not isinstance(item, FeedGap) and self.feed == "xdp":
                self.book.apply(item)

    def linger(self, seconds):
        for _ in range(seconds):
            self.site.market_data.on_second()
            self.site.flush()
            for _ in range(40):
                self.listen(25 * MS)

    def has_the_right_books(self):
        markets = self.site.engine.markets
        return all(
            self.book.levels(symbol, side) == list(markets[symbol].books[side].displayed_depth())
            for symbol in SYMBOLS
            for side in SIDES
        )


def trade(site, chance):
    symbol, side = chance.choice(list(SYMBOLS)), chance.choice(SIDES)
    resting = list(site.engine.markets[symbol].orders)
    if resting and chance.random() < 0.25:
        site.apply(commands.Cancel(symbol, chance.choice(resting)), settle=False)
    else:
        price = SYMBOLS[symbol] - side * chance.randint(-2, 12) / 100
        site.order(side, chance.choice([50, 100, 700]), f"{price:.2f}", symbol, settle=False)


def upset(site, chance, lines):
    kind, count = chance.choice(["drop", "drop", "repeat", "reorder"]), chance.randint(1, 4)
    for line in chance.choice(lines):
        site.market_data.faults.add(line, PacketFault(kind, count))


@pytest.mark.parametrize("retransmissions", [10_000, 0])
@pytest.mark.parametrize("seed", range(6))
def test_a_late_joiner_with_losses_on_every_channel_ends_with_the_right_books(
    seed, retransmissions
):
    chance, site = random.Random(seed), trading(limits={"retransmissions": retransmissions})
    for _ in range(200):
        trade(site, chance)
    site.run_for(seed * 100_000)
    receiver = Receiver(site, "xdp", books=True)
    both = ["xdp_a", "xdp_b"]
    for _ in range(300):
        if chance.random() < 0.05:
            upset(site, chance, [both, both, both[:1], ["xdp_refresh"], ["xdp_retransmission"]])
        trade(site, chance)
        receiver.listen(chance.choice([MS // 10, MS, 20 * MS]))
    for line in site.settings.feeds.channels():
        site.market_data.faults.clear(line)
    receiver.linger(4)
    assert receiver.has_the_right_books()
    assert (
        site.market_data.counters.requests[
            "xdp", "retransmission" if retransmissions else "refresh"
        ]
        > 1
    )


def test_a_new_day_whose_start_was_lost_on_both_lines_is_followed():
    site = trading()
    for _ in range(60):
        site.order(BUY, 100, "10")
    receiver = Receiver(site, "xdp", books=True)
    receiver.linger(2)
    site.bus.time_ns += 86_400 * 10**9
    for line in ("xdp_a", "xdp_b"):
        site.market_data.faults.add(line, PacketFault("drop", 2))
    site.start_day()
    site.order(SELL, 300, "10.50")
    receiver.linger(1)
    assert receiver.book.levels("ABCD", SELL) and receiver.has_the_right_books()


def test_a_late_joiner_learns_the_names_and_prints_only_what_is_live():
    site = trading()
    receiver = Receiver(site, "xdp", books=False)
    site.order(BUY, 100, "10")
    receiver.linger(1)
    assert [each.plain.get("symbol") for each in receiver.read] == [None, "ABCD"]


def test_another_exchanges_refresh_on_the_same_group_is_passed_over():
    ours, theirs = trading(), trading()
    theirs.order(BUY, 900, "9")
    theirs.order(BUY, 900, "9")
    theirs.market_data.recovery.refresh(0)
    theirs.settle()
    receiver = Receiver(ours, "xdp", books=True)
    ours.order(BUY, 100, "10")
    receiver.listen(0)
    for packet in theirs.packets["xdp_refresh"]:
        datagram = Datagram(0, ("239.255.35.7", 35007), packet, source=("127.0.0.1", 9))
        receiver.note(receiver.stream.on_datagram(datagram))
    receiver.linger(1)
    assert receiver.has_the_right_books()


@pytest.mark.parametrize("seed", range(3))
def test_the_sip_is_read_whole_and_in_order_from_its_first_message(seed):
    chance, site = random.Random(seed), trading()
    receiver = Receiver(site, "cqs", first=1)
    for _ in range(200):
        if chance.random() < 0.05:
            upset(site, chance, [["cqs"]])
        trade(site, chance)
        receiver.listen(MS)
    receiver.linger(6)
    *_, heartbeat = receiver.read
    numbers = [each.seq for each in receiver.read if each.type != "heartbeat"]
    assert numbers == list(range(1, heartbeat.seq + 1))
    assert site.market_data.counters.faults["cqs", "drop"]


def test_a_refused_gap_is_reported_with_the_reason():
    site = trading(limits={"retransmissions": 0})
    receiver = Receiver(site, "cqs")
    site.market_data.faults.add("cqs", PacketFault("drop", 1, skip=1))
    for price in ("10", "10.01", "10.02"):
        site.order(BUY, 100, price)
    receiver.linger(1)
    first, gap, third = receiver.read
    assert (gap, third.seq) == ((first.seq + 1, first.seq + 1), first.seq + 2)
    assert receiver.remarks == ["the request server refused: request quota"]
