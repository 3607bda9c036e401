"""A listener on a lossy network ends where the exchange does. Time is virtual, and seeded."""

import random

import pytest

from bumpex.engine import commands
from bumpex.engine.prices import BUY, SELL, SIDES
from bumpex.feeds.book import FeedBook
from bumpex.feeds.faults import PacketFault
from bumpex.feeds.layout import FeedGap
from bumpex.feeds.pcap import Datagram
from bumpex.server.tools.listen.itch_recovery import RecoveringItchStream
from bumpex.server.tools.listen.recovery import RecoveringSipStream, RecoveringXdpStream
from bumpex.server.tools.listen.request_client import RequestClient
from tests.support.market_data_harness import OPTIONAL_FEEDS, in_core_session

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


class RequestSocket:
    """Stands for the UDP socket from which an ITCH listener asks."""

    def __init__(self, receiver):
        self.receiver, self.answers_to_lose = receiver, 0

    def getsockname(self):
        return "0.0.0.0", 50_000

    def sendto(self, request, _):
        self.receiver.harness.market_data.recovery.itch.receive(request, self.deliver)

    def deliver(self, packet):
        if self.answers_to_lose:
            self.answers_to_lose -= 1
        else:
            answer = Datagram(self.receiver.harness.clock.time_ns, self.getsockname(), packet)
            self.receiver.note(self.receiver.stream.on_datagram(answer))


class Receiver:
    def __init__(self, harness, feed, **options):
        self.harness, self.feed, self.remarks, self.read = harness, feed, [], []
        self.book = FeedBook()
        client = RequestClient(feed, ("127.0.0.1", 1), (52 if feed == "bbo" else 59, 1), None)
        client._socket = Connection(harness.market_data.recovery)
        if feed in ("xdp", "bbo"):
            self.stream = RecoveringXdpStream(client, self.remarks.append, feed=feed, **options)
        elif feed == "itch":
            self.socket = RequestSocket(self)
            self.stream = RecoveringItchStream(self.socket, None, self.remarks.append, **options)
        else:
            self.stream = RecoveringSipStream(feed, client, self.remarks.append, **options)
        harness.sent.clear()

    def listen(self, duration_ns):
        harness = self.harness
        harness.run_for(duration_ns)
        for time_ns, name, packet in harness.sent:
            addresses = harness.settings.feeds.destinations()[name]
            for address in addresses if name.startswith(self.feed) else ():
                self.note(self.stream.on_datagram(Datagram(time_ns, address, packet)))
        harness.sent.clear()
        self.note(self.stream.expire(harness.clock.time_ns))

    def note(self, items):
        for item in items:
            self.read.append(item)
            if not isinstance(item, FeedGap) and self.feed not in ("cqs", "cts"):
                self.book.apply(item)

    def linger(self, seconds):
        for _ in range(seconds):
            self.harness.market_data.on_second()
            self.harness.flush()
            for _ in range(40):
                self.listen(25 * MS)

    def has_the_right_books(self):
        markets = self.harness.engine.markets
        return all(
            self.book.levels(symbol, side) == list(markets[symbol].books[side].displayed_depth())
            for symbol in SYMBOLS
            for side in SIDES
        )


def trade(harness, chance):
    symbol, side = chance.choice(list(SYMBOLS)), chance.choice(SIDES)
    resting = list(harness.engine.markets[symbol].orders)
    if resting and chance.random() < 0.25:
        harness.apply(commands.Cancel(symbol, chance.choice(resting)), drain=False)
    else:
        price = SYMBOLS[symbol] - side * chance.randint(-2, 12) / 100
        harness.order(side, chance.choice([50, 100, 700]), f"{price:.2f}", symbol, drain=False)


def upset(harness, chance, lines):
    kind, count = chance.choice(["drop", "drop", "repeat", "reorder"]), chance.randint(1, 4)
    for line in chance.choice(lines):
        harness.market_data.faults.add(line, PacketFault(kind, count))


@pytest.mark.parametrize("retransmissions", [10_000, 0])
@pytest.mark.parametrize("seed", range(6))
def test_a_late_joiner_with_losses_on_every_channel_ends_with_the_right_books(
    seed, retransmissions
):
    chance, harness = (
        random.Random(seed),
        in_core_session(limits={"retransmissions": retransmissions}),
    )
    for _ in range(200):
        trade(harness, chance)
    harness.run_for(seed * 100_000)
    receiver = Receiver(harness, "xdp", books=True)
    both = ["xdp_a", "xdp_b"]
    for _ in range(300):
        if chance.random() < 0.05:
            upset(harness, chance, [both, both, both[:1], ["xdp_refresh"], ["xdp_retransmission"]])
        trade(harness, chance)
        receiver.listen(chance.choice([MS // 10, MS, 20 * MS]))
    for line in harness.settings.feeds.channels():
        harness.market_data.faults.clear(line)
    receiver.linger(4)
    assert receiver.has_the_right_books()
    assert (
        harness.market_data.counters.requests[
            "xdp", "retransmission" if retransmissions else "refresh"
        ]
        > 1
    )


def test_a_new_day_whose_start_was_lost_on_both_lines_is_followed():
    harness = in_core_session()
    for _ in range(60):
        harness.order(BUY, 100, "10")
    receiver = Receiver(harness, "xdp", books=True)
    receiver.linger(2)
    harness.bus.time_ns += 86_400 * 10**9
    for line in ("xdp_a", "xdp_b"):
        harness.market_data.faults.add(line, PacketFault("drop", 2))
    harness.start_day()
    harness.order(SELL, 300, "10.50")
    receiver.linger(1)
    assert receiver.book.levels("ABCD", SELL) and receiver.has_the_right_books()


def test_a_late_joiner_learns_the_names_and_prints_only_what_is_live():
    harness = in_core_session()
    receiver = Receiver(harness, "xdp", books=False)
    harness.order(BUY, 100, "10")
    receiver.linger(1)
    assert [each.plain.get("symbol") for each in receiver.read] == [None, "ABCD"]


def test_another_exchanges_refresh_on_the_same_group_is_passed_over():
    ours, theirs = in_core_session(), in_core_session()
    theirs.order(BUY, 900, "9")
    theirs.order(BUY, 900, "9")
    theirs.market_data.recovery.refresh(0)
    theirs.drain_delay()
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
    chance, harness = random.Random(seed), in_core_session()
    receiver = Receiver(harness, "cqs", first=1)
    for _ in range(200):
        if chance.random() < 0.05:
            upset(harness, chance, [["cqs"]])
        trade(harness, chance)
        receiver.listen(MS)
    receiver.linger(6)
    *_, heartbeat = receiver.read
    numbers = [each.seq for each in receiver.read if each.type != "heartbeat"]
    assert numbers == list(range(1, heartbeat.seq + 1))
    assert harness.market_data.counters.faults["cqs", "drop"]


def test_a_refused_gap_is_reported_with_the_reason():
    harness = in_core_session(limits={"retransmissions": 0})
    receiver = Receiver(harness, "cqs")
    harness.market_data.faults.add("cqs", PacketFault("drop", 1, skip=1))
    for price in ("10", "10.01", "10.02"):
        harness.order(BUY, 100, price)
    receiver.linger(1)
    first, gap, third = receiver.read
    assert (gap, third.seq) == ((first.seq + 1, first.seq + 1), first.seq + 2)
    assert receiver.remarks == ["the request server refused: request quota"]


@pytest.mark.parametrize("seed", range(4))
def test_a_late_joiner_to_a_lossy_itch_shows_every_message_once(seed):
    chance, harness = random.Random(seed), in_core_session(**OPTIONAL_FEEDS)
    for _ in range(100):
        trade(harness, chance)
    harness.drain_delay()
    receiver = Receiver(harness, "itch", first=1)
    for _ in range(200):
        trade(harness, chance)
        if chance.random() < 0.1:
            upset(harness, chance, [["itch"]])
            receiver.socket.answers_to_lose = chance.randint(0, 1)
        receiver.listen(2 * MS)
    receiver.linger(6)
    assert receiver.has_the_right_books()
    numbers = [each.seq for each in receiver.read if each.type != "heartbeat"]
    last_heartbeat = harness.read("itch")[-1]
    assert numbers == list(range(1, last_heartbeat.seq))


def test_a_late_joiner_to_itch_learns_the_symbols_without_showing_the_past():
    harness = in_core_session(**OPTIONAL_FEEDS)
    refs = [harness.order(BUY, 100, "10.00") for _ in range(200)]
    receiver = Receiver(harness, "itch", first=None)
    harness.apply(commands.Cancel("ABCD", refs[-1]))
    for _ in range(5):
        receiver.listen(10 * MS)
    assert [(each.type, each.plain["symbol"]) for each in receiver.read] == [("delete", "ABCD")]
    assert harness.market_data.counters.requests == {("itch", "retransmission"): 1}
    assert receiver.remarks == []


def test_an_itch_gap_that_gets_no_answer_is_reported():
    harness = in_core_session(**OPTIONAL_FEEDS, limits={"itch_requests_per_s": 0})
    next_seq = harness.read("itch")[-1].seq + 1
    receiver = Receiver(harness, "itch", first=1)
    harness.order(BUY, 100, "10.00")
    receiver.linger(3)
    assert receiver.read[0] == FeedGap(1, next_seq - 1)
    assert (receiver.read[1].type, receiver.read[1].seq) == ("add", next_seq)


def test_a_late_joiner_to_bbo_gets_the_quotes_by_a_refresh():
    harness = in_core_session(**OPTIONAL_FEEDS)
    harness.order(BUY, 100, "10.00")
    harness.order(SELL, 300, "50.10", "WXYZ")
    receiver = Receiver(harness, "bbo", books=True)
    receiver.linger(2)
    harness.market_data.faults.add("bbo", PacketFault("drop", 1))
    harness.order(SELL, 200, "10.05")
    receiver.linger(3)
    assert receiver.has_the_right_books()
