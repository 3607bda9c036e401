"""stored/1.facts was written as version 1, and stored/1.txt holds that version's trails for it."""

import shutil
from pathlib import Path

from bumpex.server.audit.trail import format_trail
from bumpex.server.control.market_operations import SetAwayQuote
from tests.support.restart_harness import RestartHarness

STORED = Path(__file__).with_name("stored")
CL_ORD_IDS = ("rests", "takes", "routes", "peg", "off tick")
EXPECTED = (STORED / "1.txt").read_text("utf-8").splitlines()


def trade(harness):
    def request(msg_type, name, fields):
        fields = {11: name, 54: 1, 55: "ABCD"} | fields
        harness.members[0].send(msg_type, fields, harness.clock.time_ns)
        harness.flush_members()

    harness.catch_up()
    SetAwayQuote(symbol="ABCD", venue="ARCX", bid="9.90", ask="10.10").perform(harness.exchange)
    harness.order(0, "peg", 1, 100, "10.05", t40="P", t18="R")
    harness.order(0, "rests", 1, 300, "10.00")
    harness.order(0, "off tick", 1, 100, "10.001")
    harness.catch_up()
    harness.order(1, "takes", 2, 100, "10.00")
    harness.order(1, "routes", 1, 100, "10.10")
    harness.catch_up()
    request("G", "moves", {41: "rests", 21: 1, 38: 400, 40: 2, 44: "10.01"})
    harness.catch_up()
    request("F", "ends", {41: "moves"})
    request("F", "ends peg", {41: "peg"})
    request("F", "too late", {41: "moves"})
    harness.catch_up()


def trail_lines(harness):
    """Returns the text of the orders' trails, and stops the exchange."""
    trails = [trail for name in CL_ORD_IDS for trail in harness.exchange.audit.explain(name)]
    harness.stop()
    return [line for trail in trails for line in format_trail(trail)]


def test_a_file_of_version_1_gives_the_same_trails(tmp_path):
    RestartHarness(tmp_path).stop()
    shutil.copy(STORED / "1.facts", tmp_path / "history" / "0000000001.facts")
    assert trail_lines(RestartHarness(tmp_path)) == EXPECTED


def test_the_same_trading_gives_the_trails_of_version_1(tmp_path):
    harness = RestartHarness(tmp_path)
    trade(harness)
    harness.stop()
    assert trail_lines(RestartHarness(tmp_path)) == EXPECTED
