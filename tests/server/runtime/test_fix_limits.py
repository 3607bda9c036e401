"""Clients that misbehave are paced or cut off, while another keeps trading. All in counts."""

import socket
import threading
import time
from pathlib import Path

import pytest

from tests.support.live_server import serving, wait_for
from tests.support.raw_fix_client import RawFixClient

CONFIG = """
sessions = [
    {comp_id = "BROKER1"}, {comp_id = "BROKER2"},
    {comp_id = "P", dialect = "pillar", password = "hunter2"},
]
[fix]
max_backlog_bytes = 1_000_000
logon_timeout_s = 5
"""
IOC = "21=1|55=ABCD|54=1|60=20170724-14:00:00|38=100|40=2|44=10|59=3|"


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("limits"), "--empty", config=CONFIG) as server:
        yield server


@pytest.fixture
def trade(limited):
    """Makes one round trip on a session that behaves."""
    limited.post("/api/reset")
    with RawFixClient(limited.port, "BROKER2") as bystander:
        bystander.log_on()

        def round_trip():
            assert bystander.request("D", f"11={bystander.seq}|{IOC}").get(150) == b"0"
            assert bystander.receive().get(150) == b"4"

        yield round_trip
        round_trip()


def state(server, comp_id="BROKER1"):
    return server.get(f"/api/sessions/{comp_id}")


def peak_megabytes(server):
    status = Path(f"/proc/{server.process.pid}/status")
    if not status.exists():
        return 0
    return int(status.read_text().split("VmHWM:")[1].split()[0]) // 1024


def test_a_client_that_floods_and_never_reads_is_cut_off(limited, trade):
    before = peak_megabytes(limited)
    with RawFixClient(limited.port, receive_buffer=4096) as deaf:
        deaf.log_on()
        for _ in range(100):
            deaf.send_bytes(b"".join(deaf.frame("1", f"112={'X' * 50_000}|") for _ in range(20)))
            trade()
            if state(limited)["state"] == "logged_out":
                break
    assert state(limited)["last_ending"] == "Over 1000000 bytes wait to be read"
    assert peak_megabytes(limited) - before < 64


@pytest.mark.parametrize("opening", [b"8=FIX.4.2\x019=999999999\x01", b"8=FIX.4.2\x019=5\x0135=0"])
def test_an_endless_frame_ends_the_connection(limited, trade, opening):
    with RawFixClient(limited.port) as endless:
        endless.log_on()
        endless.send_bytes(opening + b"X" * 200_000)
        wait_for(lambda: state(limited)["state"] == "logged_out", "the cut-off")
    assert "65536" in state(limited)["last_ending"]


def test_silence_and_probes_are_closed_and_log_nothing(limited, trade):
    def last_logged():
        return [(line["event"], line.get("peer")) for line in limited.log()[-1:]]

    bystander = state(limited, "BROKER2")["peer"]
    wait_for(lambda: last_logged() == [("fix_logged_on", bystander)], "the bystander's log line")
    logged = len(limited.log())
    socket.create_connection(("127.0.0.1", limited.port)).close()
    for probe in (b"GET /health HTTP/1.1\r\n\r\n", b"\r\n", b""):
        with RawFixClient(limited.port) as raw_client:
            raw_client.send_bytes(probe)
            trade()
            assert raw_client.receive() is None
    assert (limited.log()[logged:], limited.get("/api/refused-logons")) == ([], [])


def test_a_resend_of_100_000_messages_waits_for_its_reader_and_starves_nobody(limited, trade):
    with RawFixClient(limited.port, receive_buffer=65_536) as greedy:
        greedy.log_on()
        for _ in range(20):
            greedy.send_bytes(b"".join(greedy.frame("R") for _ in range(5_000)))
            assert greedy.count(b"\x0135=j\x01", 5_000) == 5_000
        before = peak_megabytes(limited)
        greedy.send_bytes(greedy.frame("2", "7=2|16=0|"))
        for _ in range(20):
            trade()
        assert state(limited)["messages_out"] < 200_001
        assert greedy.count(b"\x0143=Y\x01", 100_000) == 100_000
        assert state(limited)["messages_out"] == 200_001
        assert peak_megabytes(limited) - before < 16


def test_a_throttled_flood_is_answered_in_full_and_never_faster_than_the_limit(limited, trade):
    with RawFixClient(limited.port, "P") as flooder:
        flooder.log_on("98=0|108=60|553=P|554=hunter2|")
        flood = b"".join(flooder.frame("1", f"112={number:020}|") for number in range(7_000))
        writer = threading.Thread(target=flooder.send_bytes, args=[flood])
        started = time.monotonic()
        writer.start()
        trade()
        assert flooder.count(b"\x0135=0\x01", 7_000) == 7_000
        writer.join()
        # The 7,000th message is in the fourteenth window.
        assert time.monotonic() - started >= 1.3
    answers = limited.get("/api/messages?session=P&msg_type=0&limit=100")["messages"]
    assert [each["seq"] for each in answers] == list(range(6_902, 7_002))
