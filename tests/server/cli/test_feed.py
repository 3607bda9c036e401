"""`bumpex feed`, on files and on loopback sockets of its own."""

import json
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest
from click.testing import CliRunner

from bumpex.engine import market_events as events
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.prices import parse_price as px
from bumpex.engine.states import Auction
from bumpex.feeds.pcap import Datagram, PcapWriter, read_pcap
from bumpex.feeds.xdp.channel import PRIMING_HEARTBEATS
from bumpex.server.cli.feed import feed
from bumpex.server.tools.listen.endpoints import default_addresses
from tests.support.publisher_harness import NOW, OPENING, PublisherHarness

A, B, CTS = ("239.255.35.1", 35001), ("239.255.35.2", 35002), ("239.255.35.4", 35004)
ITCH = ("239.255.35.5", 35005)
CROSS = events.AuctionPrint("ABCD", Auction.CLOSING, 7, px("10.10"), 500)
BID = events.OrderAdded("ABCD", 11, BUY, px("10.05"), 300)
OFFER = events.OrderAdded("ABCD", 12, SELL, px("10.10"), 200)
FILL = events.Traded("ABCD", 1, px("10.05"), 100, 11)


def xdp(*story):
    """Two packets for the opening, without its priming, then one for each event."""
    source = PublisherHarness("xdp", opening=[])
    return source.packets(*OPENING)[PRIMING_HEARTBEATS:] + [
        packet for event in story for packet in source.packets(event)
    ]


@pytest.fixture
def run(tmp_path):
    def run(arguments, packets):
        with (tmp_path / "in.pcap").open("wb") as file:
            writer = PcapWriter(file)
            for destination, payload in packets:
                writer.write(Datagram(NOW, destination, payload))
        return CliRunner().invoke(feed, [*arguments.split(), "--read", str(tmp_path / "in.pcap")])

    return run


def on_both_lines(packets):
    return [(line, packet) for packet in packets for line in (A, B)]


def test_each_message_prints_once_and_other_feeds_are_passed_over(run):
    packets = on_both_lines(xdp(BID, FILL)) + [
        (CTS, block) for block in PublisherHarness("cts").packets(FILL)
    ]
    result = run("xdp --symbol ABCD", packets)
    assert (result.exit_code, result.stderr) == (0, "")
    assert [" ".join(line.split()) for line in result.stdout.splitlines()[-2:]] == [
        "10:00:00.000000000 11 add ABCD side=buy qty=300 price=10.05 order_id=11",
        "10:00:00.000000000 12 execution ABCD qty=100 price=10.05 order_id=11 trade_id=1",
    ]
    assert len(result.stdout.splitlines()) == 6
    assert run("xdp --symbol abcd", packets).stdout == result.stdout

    trade = json.loads(run("cts --json", packets).stdout)
    assert (trade["type"], trade["price"], trade["time_ns"]) == ("trade", "10.05", NOW)
    assert trade["fields"]["TradeVolume"] == 100_000_000


def test_books_as_they_change_and_at_the_end(run):
    packets = on_both_lines(xdp(BID, OFFER, FILL))
    assert [
        line.split("ABCD   ")[1] for line in run("xdp --book", packets).stdout.splitlines()
    ] == [
        "bids 300@10.05 | asks none",
        "bids 300@10.05 | asks 200@10.10",
        "bids 200@10.05 | asks 200@10.10",
    ]
    assert json.loads(run("xdp --book --final --json", packets).stdout) == {
        "type": "book",
        "seq": 13,
        "time_ns": NOW,
        "symbol": "ABCD",
        "bids": [{"price": "10.05", "qty": 200}],
        "asks": [{"price": "10.10", "qty": 200}],
    }


def test_a_late_joiner_sees_raw_values_is_told_why_once_and_hears_of_gaps(run):
    *_, bid, _, fill = xdp(BID, OFFER, FILL)
    result = run("xdp", on_both_lines([bid, fill]))
    assert "#1     OrderID=11 Price=10050000 Volume=300 Side=B\n" in result.stdout
    why, gap, assumed = result.stderr.splitlines()
    assert "the second was taken from the packet" in assumed
    assert "POST /api/reset" in why
    assert gap == "gap: messages 12 to 12 came on no line"


def test_itch_is_picked_out_of_a_capture_and_its_gaps_are_reported(run):
    source = PublisherHarness("itch")
    first, _, third = (source.packets(CROSS)[0] for _ in range(3))
    others = on_both_lines(xdp(BID)) + [
        (CTS, block) for block in PublisherHarness("cts").packets(FILL)
    ]
    packets = [(ITCH, first), *others, (ITCH, third)]
    result = run("itch", packets)
    assert [" ".join(line.split()) for line in result.stdout.splitlines()] == [
        f"10:00:00.000000000 {seq} cross ABCD qty=500 price=10.10 cross_id=7 auction=closing"
        for seq in (9, 11)
    ]
    assert (result.exit_code, result.stderr) == (1, "gap: messages 10 to 10 came on no line\n")
    assert run("xdp", packets).exit_code == 0


def test_itch_from_a_session_not_named_for_its_date_is_dated_by_the_capture(run):
    (packet,) = PublisherHarness("itch").packets(CROSS)
    assert (
        json.loads(run("itch --json", [(ITCH, b"000010059B" + packet[10:])]).stdout)["time_ns"]
        == NOW
    )


def test_a_new_itch_session_empties_the_books(run):
    source = PublisherHarness("itch", opening=[])
    packets = source.packets(*OPENING, BID) + source.packets(*OPENING, OFFER, at=NOW + 10**14)
    result = run("itch --book --symbol ABCD", [(ITCH, packet) for packet in packets])
    assert [line.partition("ABCD   ")[2] for line in result.stdout.splitlines()] == [
        "bids 300@10.05 | asks none",
        "bids none | asks none",
        "bids none | asks 200@10.10",
    ]
    assert result.exit_code == 0


def test_itch_has_a_default_group():
    assert default_addresses("itch") == (ITCH,)


def test_heartbeats_show_only_when_asked_for(run):
    packets = on_both_lines([PublisherHarness("xdp").publisher.heartbeat(NOW)])
    assert run("xdp", packets).stdout == ""
    assert run("xdp --heartbeats", packets).stdout.split()[1:] == ["10", "heartbeat"]


@pytest.mark.parametrize("arguments", ["xdp", "xdp --json"])
def test_control_bytes_are_escaped(run, arguments):
    order = events.OrderAdded("ABCD", 1, BUY, px("10"), 100, firm="\x1b[\x9b\n\x7f")
    output = run(arguments, on_both_lines(xdp(order))).stdout
    assert re.fullmatch(r"([ -~]+\n){11}", output)


def test_a_bad_packet_in_a_file_is_reported_and_the_rest_is_read(run):
    result = run("xdp --symbol ABCD", [(A, b"junk"), *on_both_lines(xdp(BID))])
    assert (result.exit_code, len(result.stdout.splitlines())) == (2, 5)
    assert "bad packet to 239.255.35.1:35001: the packet header needs 16 bytes" in result.stderr


def test_a_recording_stops_at_its_limit(run, tmp_path):
    packets = [(A, packet) for packet in PublisherHarness("xdp").packets(*[BID] * 35)] * 800
    result = run(f"xdp --write {tmp_path}/out.pcap --write-limit 1", packets)
    assert "reached its limit" in result.stderr
    assert 1_000_000 <= (tmp_path / "out.pcap").stat().st_size < 1_001_500


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("xdp --address nowhere", "not an IPv4 address and port"),
        ("xdp --address 127.0.0.1:70000", "not between 0 and 65535"),
        ("cqs --book", "--book needs xdp"),
        ("xdp --read {0}/absent", "does not exist"),
        ("xdp --read {0}/text", "not a pcap or pcapng file"),
        ("xdp --read {0}/text --write {0}/text", "would overwrite"),
        ("xdp --address 127.0.0.1:0 --write {0}/absent/out", "No such file"),
    ],
)
def test_bad_usage_exits_with_2(arguments, complaint, tmp_path):
    (tmp_path / "text").write_text("words")
    result = CliRunner().invoke(feed, arguments.format(tmp_path).split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert complaint in result.stderr


def test_an_address_in_use_exits_with_2():
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        result = CliRunner().invoke(
            feed, ["cts", "--address", "{}:{}".format(*taken.getsockname())]
        )
    assert result.exit_code == 2
    assert "cannot listen on 127.0.0.1:" in result.stderr


@contextmanager
def listener(arguments):
    """Yields the process, and a function that sends to its nth address."""
    program = "from bumpex.server.cli.feed import feed; feed()"
    command = [sys.executable, "-c", program, *arguments.split(), "--seconds", "60"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen(command, **pipes) as process,
        socket.socket(type=socket.SOCK_DGRAM) as out,
    ):
        try:
            out.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton("127.0.0.1"))
            out.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)
            bound = re.findall(r"([\d.]+):(\d+)", process.stderr.readline())
            yield process, lambda n, packet: out.sendto(packet, (bound[n][0], int(bound[n][1])))
        finally:
            process.kill()


def test_multicast_lines_fill_each_others_gaps_and_are_recorded(tmp_path):
    packets = xdp(BID, OFFER, FILL)
    groups = "--address 239.255.35.1:0 --address 239.255.35.2:0"
    with listener(f"xdp {groups} --json --count 13 --write {tmp_path}/out.pcap") as (process, send):
        send(0, packets[0])
        first = process.stdout.readline()
        for line, n in [(1, 0), (1, 1), (0, 2), (1, 3), (0, 4), (1, 4)]:
            send(line, packets[n])
        lines = [first, *process.stdout]
        assert (process.wait(), process.stderr.read()) == (0, "")
    assert [json.loads(line)["seq"] for line in lines] == list(range(1, 14))
    with (tmp_path / "out.pcap").open("rb") as file:
        assert {datagram.payload for datagram in read_pcap(file)} == set(packets)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_it_cleanly_with_the_final_book(number):
    with listener("xdp --address 127.0.0.1:0 --book --final") as (process, send):
        for packet in [*xdp(BID), b"junk"]:
            send(0, packet)
        assert "bad packet" in process.stderr.readline()
        process.send_signal(number)
        assert process.stdout.read().endswith("bids 300@10.05 | asks none\n")
        assert (process.wait(), process.stderr.read()) == (0, "")


def test_a_closed_pipe_ends_it_cleanly():
    with listener("xdp --address 127.0.0.1:0") as (process, send):
        process.stdout.close()
        send(0, xdp()[0])
        assert (process.wait(timeout=30), process.stderr.read()) == (0, "")


def test_it_stops_by_itself_on_a_silent_feed():
    result = CliRunner().invoke(feed, ["cqs", "--address", "127.0.0.1:0", "--seconds", "0.01"])
    assert (result.exit_code, result.stdout) == (0, "")
    assert result.stderr.startswith("listening for cqs on 127.0.0.1:")
