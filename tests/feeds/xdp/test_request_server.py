"""Requests are packed, and responses read, from the specification's offsets."""

import struct

import pytest

from bumpex.engine import commands
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.prices import parse_price as px
from bumpex.feeds.cta.line import checksum
from tests.support.market_data_harness import DELAY_NS, in_core_session
from tests.support.xdp_requests import mapping, packet, refresh, retransmission

SECOND_NS = 10**9


class RecordingConnection:
    def __init__(self, harness):
        self.harness, self.received, self.closed = harness, [], False
        self.recovery = harness.market_data.recovery
        self.recovery.connect(self)

    def send(self, data):
        self.closed |= data is None
        self.received += [(self.harness.clock.time_ns, data)] if data else []

    def consumed(self):
        pass

    def write(self, data):
        """Sends bytes to the request server, and returns each response's status code."""
        self.received.clear()
        self.recovery.receive(self, data)
        self.harness.drain_delay()
        return "".join(chr(data[44]) for _, data in self.received)

    def request(self, *messages):
        return self.write(b"".join(map(packet, messages)))


def delivery_flags(harness, channel):
    return [each[2] for each in harness.packets[channel]]


def wait(harness, seconds):
    harness.clock.time_ns += seconds * SECOND_NS
    harness.market_data.recovery.keep_alive()
    harness.drain_delay()


@pytest.fixture
def harness():
    return in_core_session()


def test_a_response_echoes_the_request_even_if_that_comes_a_byte_at_a_time(harness):
    client = RecordingConnection(harness)
    for byte in packet(retransmission(2, 4), seq=77):
        client.write(bytes([byte]))
    ((_, response),) = client.received
    assert struct.unpack("<HBB12xHHIII10sBBc", response) == (
        *(45, 11, 1),
        *(29, 11, 77, 2, 4, b"FIRM\0\0\0\0\0\0", 59, 1, b"0"),
    )


def test_retransmissions_keep_their_numbers_and_unsent_ones_are_unavailable(harness):
    for _ in range(50):
        harness.order(BUY, 100, "10")
    original = [(each.seq, each.fields) for each in harness.read("xdp") if each.type != "heartbeat"]
    last = original[-1][0]
    assert (
        RecordingConnection(harness).request(retransmission(3, 4), retransmission(1, last + 5))
        == "00"
    )
    *resent, unavailable = harness.read("xdp_retransmission")
    assert [(each.seq, each.fields) for each in resent] == original[2:4] + original
    assert unavailable.plain == {"first": last + 1, "last": last + 5}
    first, *parts, final = delivery_flags(harness, "xdp_retransmission")
    assert (first, set(parts), final) == (13, {15}, 21)
    assert harness.market_data.counters.resent == {"xdp": last + 2}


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
def test_refusals_leave_the_connection_usable(harness, message, status):
    assert RecordingConnection(harness).request(message, mapping(1)) == status + "0"


def test_a_packet_size_that_cannot_be_framed_ends_the_connection(harness):
    client = RecordingConnection(harness)
    assert (client.write(b"GET / HTTP/1.1\r\n"), client.closed) == ("9", True)


def test_only_listed_clients_may_ask_once_any_is_listed():
    harness = in_core_session(source_ids=["FIRM"])
    assert RecordingConnection(harness).request(refresh(1, b"OTHER"), refresh(1)) == "10"


def test_quotas_outlast_a_connection_and_end_with_the_day():
    limits = {"retransmissions": 2, "refreshes": 2, "full_refreshes": 1, "full_mappings": 1}
    harness = in_core_session(limits=limits)
    first = RecordingConnection(harness)
    assert first.request(*[retransmission(1, 1)] * 3, mapping(), mapping(), mapping(1)) == "004040"
    assert (
        RecordingConnection(harness).request(
            retransmission(1, 1), refresh(), refresh(), refresh(1), refresh(1)
        )
        == "40505"
    )
    assert first.closed
    assert RecordingConnection(harness).request(refresh(0, b"OTHER")) == "0"
    harness.start_day()
    assert RecordingConnection(harness).request(retransmission(1, 1), refresh()) == "00"
    refusals = {("xdp", "request_quota"): 3, ("xdp", "refresh_quota"): 2}
    assert harness.market_data.counters.refusals == refusals


@pytest.mark.parametrize(("connections", "rejects"), [(100, 0), (1, 100)])
def test_too_many_connections_or_rejects_bring_a_minutes_lockout(harness, connections, rejects):
    for _ in range(connections):
        assert (
            RecordingConnection(harness).request(mapping(1), *[refresh(999)] * rejects)
            == "0" + "9" * rejects
        )
    for seconds, statuses in [(0, ""), (59, ""), (1, "0")]:
        harness.clock.time_ns += seconds * SECOND_NS
        client = RecordingConnection(harness)
        assert (client.request(mapping(1)), client.closed) == (statuses, not statuses)


def test_a_heartbeat_must_be_answered_within_five_seconds(harness):
    alive, silent = RecordingConnection(harness), RecordingConnection(harness)
    wait(harness, 59)
    assert not alive.received
    wait(harness, 1)
    assert [data[:4] for _, data in alive.received] == [b"\x10\0\x01\0"]
    assert alive.request(struct.pack("<HH10s", 14, 12, b"FIRM")) == ""
    wait(harness, 4)
    assert not silent.closed
    wait(harness, 1)
    assert (alive.closed, silent.closed) == (False, True)
    assert (
        delivery_flags(harness, "xdp_refresh")
        == delivery_flags(harness, "xdp_retransmission")
        == [1] * 4
    )


def test_refresh_flags_and_headers(harness):
    for _ in range(70):
        harness.order(BUY, 100, "10")
    client, symbols = RecordingConnection(harness), len(harness.settings.symbols)
    for message, expected in [
        (refresh(2), [17]),
        (refresh(1), [19] * 3),  # 30 orders fit beside the mapping and status, then 32 a packet.
        (mapping(1), [17]),
        (mapping(), [20]),
        (refresh(), [18] * 3 + [19] * (symbols - 2) + [20]),
    ]:
        harness.packets["xdp_refresh"].clear()
        client.request(message)
        assert delivery_flags(harness, "xdp_refresh") == expected
    first, second, *_ = harness.packets["xdp_refresh"]
    last = harness.read("xdp")[-1]
    assert struct.unpack_from("<HHHHII", first, 16) == (16, 35, 1, 3, last.seq, 2 + 70)
    assert struct.unpack_from("<HHHH", second, 16) == (8, 35, 2, 3)
    types = [each.type for each in harness.read("xdp_refresh")[:4]]
    assert types == ["refresh_header", "mapping", "status", "add_refresh"]


def test_a_large_refresh_goes_in_slices_and_shows_the_book_as_it_stood(harness):
    refs = [harness.order(BUY, 100, "10", drain=False) for _ in range(500)]
    harness.drain_delay()
    as_of = harness.read("xdp")[-1].seq
    client = RecordingConnection(harness)
    client.recovery.receive(client, packet(refresh(1)))
    harness.run_for(2 * DELAY_NS)
    assert len(harness.packets["xdp_refresh"]) == 2  # The documented pace is 2 a millisecond.
    harness.apply(commands.Cancel("ABCD", refs[-1]), drain=False)
    harness.order(SELL, 45_050, "10")
    read = harness.read("xdp_refresh")
    assert read[0].fields["LastSeqNum"] == as_of
    adds = [(each.plain["order_id"], each.plain["qty"]) for each in read if "qty" in each.plain]
    assert adds == [(number, 100) for number in range(1, 501)]


def test_nothing_is_answered_before_the_feed_has_shown_it(harness):
    client, seq = RecordingConnection(harness), harness.read("xdp")[-1].seq + 2
    harness.sent.clear()
    asked_ns = harness.clock.time_ns
    client.recovery.receive(client, packet(refresh(1), retransmission(seq, seq)))
    harness.clock.time_ns += DELAY_NS  # The order is handled just before the request.
    harness.order(BUY, 100, "10")
    delayed = [(ns - asked_ns, channel) for ns, channel, _ in harness.sent if channel != "cqs"]
    assert delayed[:2] == [(2 * DELAY_NS, "xdp"), (2 * DELAY_NS, "xdp_refresh")]
    assert [ns - asked_ns for ns, _ in client.received] == [2 * DELAY_NS] * 2
    assert [each.type for each in harness.read("xdp_retransmission")] == ["add"]


def test_history_is_a_window_and_what_has_left_it_is_too_old():
    harness = in_core_session(history_mb=1)
    history = harness.market_data.recovery.histories["xdp"]
    for seq in range(1, 2001):
        history.add(packet(struct.pack("<HH996x", 1000, 999), seq=seq))
        # Old packets may go in batches, but the history never overflows and is never near empty.
        added_bytes, stored_bytes = seq * 1016, (seq + 1 - history.oldest_seq) * 1016
        assert min(added_bytes, 2**20 // 3) <= stored_bytes < 2**20
    oldest = history.oldest_seq
    assert (
        RecordingConnection(harness).request(
            retransmission(oldest - 1, oldest), retransmission(oldest, 2000)
        )
        == "60"
    )
    assert [each.seq for each in harness.read("xdp_retransmission")] == list(range(oldest, 2001))


def test_a_sip_block_is_retransmitted_marked_v_and_otherwise_unchanged(harness):
    harness.apply(commands.AwayTrade("ABCD", "ARCX", px("10"), 100))
    seq, block = harness.read("cts")[-1].seq, harness.packets["cts"][-1]
    assert (
        RecordingConnection(harness).request(retransmission(seq, seq + 9, product=67, channel=84))
        == "0"
    )
    (resent,) = harness.packets["cts_retransmission"]
    assert resent[:18] + resent[20:] == block[:4] + b"V" + block[5:18] + block[20:]
    assert int.from_bytes(resent[18:20]) == checksum(block) + ord("V") - ord("O")


def test_a_summary_of_each_symbol_goes_out_each_minute_and_follows_a_bust():
    harness = in_core_session(cts=[])
    for qty, price in [(100, "10.02"), (200, "10.09"), (300, "9.95"), (50, "9.90")]:
        harness.order(BUY, qty, price)
        harness.order(SELL, qty, price)
    harness.apply(commands.Bust("ABCD", 2))
    for seconds in (59, 1, 1):
        harness.bus.time_ns += seconds * SECOND_NS
        harness.run_heartbeat_timer()
    read = harness.read("xdp_summary")
    assert [each.seq for each in read] == list(range(1, len(harness.settings.symbols) + 1))
    assert list(read[0].plain.values()) == ["ABCD", "10.02", "10.02", "9.95", None, 450]
    assert "cts" not in harness.packets
