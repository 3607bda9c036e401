"""`bumpex bench`. No test here asks for speed."""

import json
import socket
import threading
import time

import pytest
from click.testing import CliRunner

from bumpex.answers import PathDelay
from bumpex.server.cli import bench as command
from bumpex.server.tools.bench.delay_check import DelayCheck, RoundTripStats
from bumpex.server.tools.bench.load_client import LoadClient
from bumpex.server.tools.bench.load_script import crossing_orders
from bumpex.server.tools.bench.round_trips import round_trips_us
from tests.server.tools.bench.replies import wire


def test_it_measures_two_exchanges_and_nothing_is_early():
    ran = CliRunner().invoke(command.bench, ["--orders=19", "--delay-us=2000", "--json"])
    found = json.loads(ran.stdout)
    assert (found["verdict"], ran.exit_code) in {("holds", 0), ("roughly", 0), ("unsteady", 1)}
    assert found["round_trip_us"]["delayed"]["least"] >= 4000
    assert set(found["paths"]) == {"from_member", "to_member", "to_proprietary_feed"}
    assert all(path["min"] >= 2000 for path in found["paths"].values())
    assert all(path["missed"] <= path["count"] for path in (*found["paths"].values(), found["sip"]))


@pytest.mark.parametrize(
    ("least_trip", "median_trip", "least_leg", "median_leg", "words", "code"),
    [
        (800.0, 925.0, 350.0, 375.0, "This machine holds the delay.", 0),
        (800.0, 926.0, 350.0, 351.0, "only roughly", 0),
        (800.0, 874.0, 350.0, 351.0, "only roughly", 0),
        (800.0, 900.0, 350.0, 376.0, "does not hold the delay", 1),
        (800.0, 1051.0, 350.0, 351.0, "does not hold the delay", 1),
        (699.0, 900.0, 350.0, 351.0, "came early", 1),
        (800.0, 900.0, 349.9, 351.0, "came early", 1),
    ],
)
def test_the_verdict(monkeypatch, least_trip, median_trip, least_leg, median_leg, words, code):
    path = PathDelay(350, 10, least_leg, median_leg, 400.0, 500.0, 2, 90.0, 150.0)
    trips = RoundTripStats(least_trip, median_trip, 2000.0), RoundTripStats(100.0, 200.0, 900.0)
    monkeypatch.setattr(
        command, "check_delay", lambda *_: DelayCheck(350, *trips, {"to_member": path})
    )
    ran = CliRunner().invoke(command.bench)
    assert words in " ".join(ran.stdout.split())
    assert "to_member 2 10 90.0 150.0" in " ".join(ran.stdout.split())
    assert ran.exit_code == code


def test_a_stall_counts_against_every_order_that_it_holds_up():
    def answer_late(listener):
        with listener.accept()[0] as peer:
            heard = peer.recv(4096)
            peer.sendall(wire("35=A|108=0"))
            while heard.count(b"\x0135=D\x01") < 10:
                heard += peer.recv(4096)
            time.sleep(0.02)
            peer.sendall(wire("35=8|150=0|39=0", "35=8|150=2|39=2") * 10)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = threading.Thread(target=answer_late, args=(listener,), daemon=True)
        server.start()
        with LoadClient(listener.getsockname()[1]) as line:
            trips_us = round_trips_us(line, crossing_orders(10), 1000)
        server.join()
    assert len(trips_us) == 10
    assert all(us >= 20_000 + 1000 * (9 - number) for number, us in enumerate(trips_us))
