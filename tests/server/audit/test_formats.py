"""stored/1.facts was written as version 1, and stored/1.txt is what that version told of it."""

import shutil
from pathlib import Path

from bumpex.server.audit.trail import format_trail
from bumpex.server.control.market_operations import SetAwayQuote
from tests.support.restart_harness import RestartHarness

STORED = Path(__file__).with_name("stored")
NAMES = ("rests", "takes", "routes", "peg", "off tick")


def trade(harness):
    def ask(msg_type, name, fields):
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
    ask("G", "moves", {41: "rests", 21: 1, 38: 400, 40: 2, 44: "10.01"})
    harness.catch_up()
    ask("F", "ends", {41: "moves"})
    ask("F", "ends peg", {41: "peg"})
    ask("F", "too late", {41: "moves"})
    harness.catch_up()


def told(harness):
    stories = [story for name in NAMES for story in harness.exchange.audit.explain(name)]
    harness.stop()
    return [line for story in stories for line in format_trail(story)]


def test_a_file_of_version_1_tells_what_it_told(tmp_path):
    RestartHarness(tmp_path).stop()
    shutil.copy(STORED / "1.facts", tmp_path / "history" / "0000000001.facts")
    assert told(RestartHarness(tmp_path)) == (STORED / "1.txt").read_text("utf-8").splitlines()


def test_the_same_trading_is_told_in_the_same_words_today(tmp_path):
    harness = RestartHarness(tmp_path)
    trade(harness)
    harness.stop()
    assert told(RestartHarness(tmp_path)) == (STORED / "1.txt").read_text("utf-8").splitlines()
