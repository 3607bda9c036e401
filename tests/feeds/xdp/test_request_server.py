"""Requests are packed, and responses read, from the specification's offsets."""

import struct

import pytest

from bumpex.engine import commands
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.prices import parse_price as px
from bumpex.feeds.cta.line import checksum
from tests.feeds.site import DELAY_NS, trading

SECOND_NS = 10**9


def packet(*messages, seq=1):
    body = b"".join(messages)
    return struct.pack("<HBBIII", 16 + len(body), 11, len(messages), seq, 0, 0) + body


def retransmission(first, last, source=b"FIRM", product=59, channel=1):
    return struct.pack("<HHII10sBB", 24, 10, first, last, source, product, channel)


def refresh(index=0, source=b"FIRM"):
    return struct.pack("<HHI10sBB", 20, 15, index, source, 59, 1)


def mapping(index=0, method=0):
    return struct.pack("<HHI10sBBB", 21, 13, index, b"FIRM", 59, 1, method)


class Client:
    def __init__(self, site):
        self.site, self.heard, self.closed = site, [], False
        self.recovery = site.market_data.recovery
        self.recovery.connect(self)

    def send(self, data):
        self.closed |= data is None
        self.heard += [(self.site.clock.time_ns, data)] if data else []

    def consumed(self):
        pass

    def write(self, data):
        """Returns the statuses that answer it."""
        self.heard.clear()
        self.recovery.receive(self, data)
        self.site.settle()
        return "".join(chr(data[44]) for _, data in self.heard)

    def ask(self, *messages):
        return self.write(b"".join(map(packet, messages)))


def flags(site, channel):
    return [each[2] for each in site.packets[channel]]


def wait(site, seconds):
    site.clock.time_ns += seconds * SECOND_NS
    site.market_data.recovery.keep_alive()
    site.settle()


@pytest.fixture
def site():
    return trading()


def test_a_response_echoes_the_request_even_if_that_comes_a_byte_at_a_time(site):
    client = Client(site)
    for byte in packet(retransmission(2, 4), seq=77):
        client.write(bytes([byte]))
    ((_, response),) = client.heard
    assert struct.unpack("<HBB12xHHIII10sBBc", response) == (
        *(45, 11, 1),
        *(29, 11, 77, 2, 4, b"FIRM\0\0\0\0\0\0", 59, 1, b"0"),
    )


def test_messages_come_again_with_their_numbers_and_the_future_is_unavailable(site):
    for _ in range(50):
        site.order(BUY, 100, "10")
    original = [(each.seq, each.fields) for each in site.read("xdp") if each.type != "heartbeat"]
    last = original[-1][0]
    assert Client(site).ask(retransmission(3, 4), retransmission(1, last + 5)) == "00"
    *again, unavailable = site.read("xdp_retransmission")
    assert [(each.seq, each.fields) for each in again] == original[2:4] + original
    assert unavailable.plain == {"first": last + 1, "last": last + 5}
    first, *parts, final = flags(site, "xdp_retransmission")
    assert (first, set(parts), final) == (13, {15}, 21)
    assert site.market_data.counters.resent == {"xdp": last + 2}


@pytest.mark.parametrize(
    ("message", "status"),
    [
        (retransmission(1, 1000), "0"),
        (retransmission(1, 1001), "3"),
        (retransmission(1, 2, source=b""), "1"),
        (retransmission(1, 2, source=b"A\0B"), "1"),
        (retransmission(1, 2, channel=2), "7"),
        (retransmission(1, 2, product=11), "8"),
        (struct.pack("<HH", 4, 99), "9"),
        (b"\x19" + retransmission(1, 2)[1:] + b"\0", "9"),
        (retransmission(1, 2)[:-1], "9"),
        (refresh(999), "9"),
        (mapping(method=1), "9"),
    ],
)
def test_refusals_leave_the_connection_usable(site, message, status):
    assert Client(site).ask(message, mapping(1)) == status + "0"


def test_a_packet_size_that_cannot_be_framed_ends_the_connection(site):
    client = Client(site)
    assert (client.write(b"GET / HTTP/1.1\r\n"), client.closed) == ("9", True)


def test_only_listed_clients_may_ask_once_any_is_listed():
    site = trading(source_ids=["FIRM"])
    assert Client(site).ask(refresh(1, b"OTHER"), refresh(1)) == "10"


def test_quotas_outlast_a_connection_and_end_with_the_day():
    limits = {"retransmissions": 2, "refreshes": 2, "full_refreshes": 1, "full_mappings": 1}
    site = trading(limits=limits)
    first = Client(site)
    assert first.ask(*[retransmission(1, 1)] * 3, mapping(), mapping(), mapping(1)) == "004040"
    assert (
        Client(site).ask(retransmission(1, 1), refresh(), refresh(), refresh(1), refresh(1))
        == "40505"
    )
    assert first.closed
    assert Client(site).ask(refresh(0, b"OTHER")) == "0"
    site.start_day()
    assert Client(site).ask(retransmission(1, 1), refresh()) == "00"
    refusals = {("xdp", "request_quota"): 3, ("xdp", "refresh_quota"): 2}
    assert site.market_data.counters.refusals == refusals


@pytest.mark.parametrize(("connections", "rejects"), [(100, 0), (1, 100)])
def test_too_many_connections_or_rejects_bring_a_minutes_lockout(site, connections, rejects):
    for _ in range(connections):
        assert Client(site).ask(mapping(1), *[refresh(999)] * rejects) == "0" + "9" * rejects
    for seconds, statuses in [(0, ""), (59, ""), (1, "0")]:
        site.clock.time_ns += seconds * SECOND_NS
        client = Client(site)
        assert (client.ask(mapping(1)), client.closed) == (statuses, not statuses)


def test_a_heartbeat_must_be_answered_within_five_seconds(site):
    alive, silent = Client(site), Client(site)
    wait(site, 59)
    assert not alive.heard
    wait(site, 1)
    assert [data[:4] for _, data in alive.heard] == [b"\x10\0\x01\0"]
    assert alive.ask(struct.pack("<HH10s", 14, 12, b"FIRM")) == ""
    wait(site, 4)
    assert not silent.closed
    wait(site, 1)
    assert (alive.closed, silent.closed) == (False, True)
    assert flags(site, "xdp_refresh") == flags(site, "xdp_retransmission") == [1] * 4


def test_refresh_flags_and_headers(site):
    for _ in range(70):
        site.order(BUY, 100, "10")
    client, symbols = Client(site), len(site.settings.symbols)
    for message, expected in [
        (refresh(2), [17]),
        (refresh(1), [19] * 3),  # 30 orders fit beside the mapping and status, then 32 a packet.
        (mapping(1), [17]),
        (mapping(), [20]),
        (refresh(), [18] * 3 + [19] * (symbols - 2) + [20]),
    ]:
        site.packets["xdp_refresh"].clear()
        client.ask(message)
        assert flags(site, "xdp_refresh") == expected
    first, second, *_ = site.packets["xdp_refresh"]
    last = site.read("xdp")[-1]
    assert struct.unpack_from("<HHHHII", first, 16) == (16, 35, 1, 3, last.seq, 2 + 70)
    assert struct.unpack_from("<HHHH", second, 16) == (8, 35, 2, 3)
    kinds = [each.type for each in site.read("xdp_refresh")[:4]]
    assert kinds == ["refresh_header", "mapping", "status", "add_refresh"]


def test_a_large_refresh_goes_in_slices_and_shows_the_book_as_it_stood(site):
    refs = [site.order(BUY, 100, "10", settle=False) for _ in range(500)]
    site.settle()
    as_of = site.read("xdp")[-1].seq
    client = Client(site)
    client.recovery.receive(client, packet(refresh(1)))
    site.run_for(2 * DELAY_NS)
    assert len(site.packets["xdp_refresh"]) == 2
    site.apply(commands.Cancel("ABCD", refs[-1]), settle=False)
    site.order(SELL, 45_050, "10")
    read = site.read("xdp_refresh")
    assert read[0].fields["LastSeqNum"] == as_of
    adds = [(each.plain["order_id"], each.plain["qty"]) for each in read if "qty" in each.plain]
    assert adds == [(number, 100) for number in range(1, 501)]


def test_nothing_is_answered_before_the_feed_has_shown_it(site):
    client, seq = Client(site), site.read("xdp")[-1].seq + 2
    site.sent.clear()
    asked_ns = site.clock.time_ns
    client.recovery.receive(client, packet(refresh(1), retransmission(seq, seq)))
    site.clock.time_ns += DELAY_NS  # The order is handled just before the request.
    site.order(BUY, 100, "10")
    delayed = [(ns - asked_ns, channel) for ns, channel, _ in site.sent if channel != "cqs"]
    assert delayed[:2] == [(2 * DELAY_NS, "xdp"), (2 * DELAY_NS, "xdp_refresh")]
    assert [ns - asked_ns for ns, _ in client.heard] == [2 * DELAY_NS] * 2
    assert [each.type for each in site.read("xdp_retransmission")] == ["add"]


def test_history_is_a_window_and_what_has_left_it_is_too_old():
    site = trading(history_mb=1)
    history = site.market_data.recovery.histories["xdp"]
    for seq in range(1, 2001):
        history.add(packet(struct.pack("<HH996x", 1000, 999), seq=seq))
    assert 700_000 < (2001 - history.oldest_seq) * 1016 < 2**20
    oldest = history.oldest_seq
    assert (
        Client(site).ask(retransmission(oldest - 1, oldest), retransmission(oldest, 2000)) == "60"
    )
    assert [each.seq for each in site.read("xdp_retransmission")] == list(range(oldest, 2001))


def test_a_sip_block_comes_again_marked_v_and_otherwise_unchanged(site):
    site.apply(commands.AwayTrade("ABCD", "ARCX", px("10"), 100))
    seq, block = site.read("cts")[-1].seq, site.packets["cts"][-1]
    assert Client(site).ask(retransmission(seq, seq + 9, product=67, channel=84)) == "0"
    (again,) = site.packets["cts_retransmission"]
    assert again[:18] + again[20:] == block[:4] + b"V" + block[5:18] + block[20:]
    assert int.from_bytes(again[18:20]) == checksum(block) + ord("V") - ord("O")


def test_a_summary_of_each_symbol_goes_out_each_minute_and_follows_a_bust():
    site = trading(cts=[])
    for qty, price in [(100, "10.02"), (200, "10.09"), (300, "9.95"), (50, "9.90")]:
        site.order(BUY, qty, price)
        site.order(SELL, qty, price)
    site.apply(commands.Bust("ABCD", 2))
    for seconds in (59, 1, 1):
        site.bus.time_ns += seconds * SECOND_NS
        site.beat()
    read = site.read("xdp_summary")
    assert [each.seq for each in read] == list(range(1, len(site.settings.symbols) + 1))
    assert list(read[0].plain.values()) == ["ABCD", "10.02", "10.02", "9.95", None, 450]
    assert "cts" not in site.packets
