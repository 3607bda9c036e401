"""The live timeline, through real sockets. The server is stopped where a test needs it late."""

import json
import socket
import sys
import time

import pytest

from bumpex.server.tools.bench.load_client import LoadClient
from bumpex.server.tools.bench.load_script import crossing_orders
from bumpex.server.tools.bench.round_trips import round_trips_us
from tests.support.live_server import TIMEOUT_S, run_bumpex, serving, stopped
from tests.support.raw_fix_client import RawFixClient

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux stamps TCP")
LEG_S = 0.25
ORDER = "21=1|55=ABCD|60=20170724-14:00:00|38=100|"


@pytest.fixture(scope="module")
def slow(tmp_path_factory):
    options = ("--empty", f"--delay-us={LEG_S * 1e6:.0f}")
    with serving(tmp_path_factory.mktemp("slow"), *options) as server:
        yield server


@pytest.mark.parametrize("delay_us", [0, 350])
def test_nothing_is_early_at_any_rate(tmp_path, delay_us):
    options = ("--empty", "--comp-id=LOAD0", f"--delay-us={delay_us}", "--processing-us=900")
    with serving(tmp_path, *options) as server, LoadClient(server.port) as client:
        server.post("/api/symbols/ABCD/bands", lower="90.00", upper="110.00")
        server.post("/api/away/trade", symbol="ABCD", venue="ARCX", price="100.00")
        for rate in (500, 5000, 50_000):
            trips_us = round_trips_us(client, crossing_orders(100), rate)
            assert min(trips_us) >= 2 * delay_us + 900
        paths = [*server.get("/api/delay").values(), server.get("/api/delay/sip")]
        assert all(path["min"] >= path["target"] for path in paths if path["count"])
        assert server.get("/api/server")["processing_us"] == 900


@pytest.mark.parametrize("quote_wins", [True, False])
def test_a_quote_races_an_order_by_arrival_while_the_server_is_stopped(slow, quote_wins):
    """Both are read at once, so only the kernel's stamps can tell the two races apart."""
    slow.post("/api/reset")
    slow.post("/api/away/quote", symbol="ABCD", venue="ARCX", bid="10.00", ask="10.02")
    body = json.dumps({"symbol": "ABCD", "venue": "ARCX", "bid": "9.97", "ask": "9.99"})
    head = "POST /api/away/quote HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json"
    with (
        RawFixClient(slow.port) as member,
        socket.create_connection(("127.0.0.1", slow.ready["http_port"]), TIMEOUT_S) as http,
    ):
        member.log_on()
        peg = member.request("D", f"11=PEG|{ORDER}54=1|40=P|18=R|9416=D|44=10.05|")
        assert peg.get(39) == b"0"
        with stopped(slow):
            sent_s = time.monotonic()
            member.send_bytes(member.frame("D", f"11=FAST|{ORDER}54=2|40=2|44=10.00|59=3|"))
            time.sleep(0 if quote_wins else LEG_S + 0.01)
            http.sendall(f"{head}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode())
            gap_s = time.monotonic() - sent_s
            time.sleep(LEG_S + 0.05 if quote_wins else 0)
        answers = [member.receive().get(39) for _ in range(2)]
        if time.monotonic() - sent_s > 1 or (quote_wins and gap_s > LEG_S):
            pytest.skip("this machine stalled for too long to set the race up")
        assert answers == [b"0", b"4" if quote_wins else b"2"]
        assert b" 200 " in http.recv(4096)


def test_a_message_that_misses_its_time_is_reported(slow):
    slow.post("/api/reset")
    with RawFixClient(slow.port) as member:
        member.log_on()
        with stopped(slow):
            member.send_bytes(member.frame("1", "112=X|"))
            time.sleep(2 * LEG_S + 0.1)
        assert member.receive().get(112) == b"X"
    path = slow.get("/api/delay")["to_member"]
    assert path["missed"] >= 1 and path["missed_by_max"] >= 50_000
    counter = f'bumpex_delay_missed_total{{path="to_member"}} {path["missed"]}.0'
    assert counter in slow.api.get("/metrics").text


def test_a_scenario_can_change_the_market_under_a_routed_order(slow, tmp_path):
    """The order reaches the book after one leg, and the Away Market after two."""
    (tmp_path / "fade.yaml").write_text(
        "symbol: ABCD\ndelay_us: 250000\nsteps:\n"
        "  - away: {venue: ARCX, bid: 10.00, ask: 10.05}\n"
        "  - order: {by: BROKER1, id: B1, side: buy, qty: 100, price: 10.05}\n"
        "  - wait: 260ms\n"
        "  - away: {venue: ARCX, bid: 10.00, ask: 10.06}\n"
        "  - expect: {book: {bids: [100@10.05]}}\n"
    )
    ran = run_bumpex(
        "replay", tmp_path / "fade.yaml", "--connect", slow.ready["http_url"], "--reset"
    )
    assert ran.stdout.endswith("1 passed, 0 failed\n"), ran.stdout + ran.stderr
