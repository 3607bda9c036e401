"""stored/1.facts was written as version 1, and stored/1.txt is what that version told of it."""

import shutil
from pathlib import Path

from bumpex.server.audit.trail import format_trail
from bumpex.server.control.market_operations import SetAwayQuote
from tests.server.journal.test_formats import order
from tests.support.journaled_exchange import World

STORED = Path(__file__).with_name("stored")
NAMES = ("rests", "takes", "routes", "peg", "off tick")


def trade(world):
    def ask(msg_type, name, fields):
        fields = {11: name, 54: 1, 55: "ABCD"} | fields
        world.members[0].send(msg_type, fields, world.clock.time_ns)
        world.transmit()

    world.settle()
    SetAwayQuote(symbol="ABCD", venue="ARCX", bid="9.90", ask="10.10").perform(world.exchange)
    order(world, 0, "peg", 1, 100, "10.05", t40="P", t18="R")
    order(world, 0, "rests", 1, 300, "10.00")
    order(world, 0, "off tick", 1, 100, "10.001")
    world.settle()
    order(world, 1, "takes", 2, 100, "10.00")
    order(world, 1, "routes", 1, 100, "10.10")
    world.settle()
    ask("G", "moves", {41: "rests", 21: 1, 38: 400, 40: 2, 44: "10.01"})
    world.settle()
    ask("F", "ends", {41: "moves"})
    ask("F", "ends peg", {41: "peg"})
    ask("F", "too late", {41: "moves"})
    world.settle()


def told(world):
    stories = [story for name in NAMES for story in world.exchange.audit.explain(name)]
    world.stop()
    return [line for story in stories for line in format_trail(story)]


def test_a_file_of_version_1_tells_what_it_told(tmp_path):
    World(tmp_path).stop()
    shutil.copy(STORED / "1.facts", tmp_path / "history" / "0000000001.facts")
    assert told(World(tmp_path)) == (STORED / "1.txt").read_text("utf-8").splitlines()


def test_the_same_trading_is_told_in_the_same_words_today(tmp_path):
    world = World(tmp_path)
    trade(world)
    world.stop()
    assert told(World(tmp_path)) == (STORED / "1.txt").read_text("utf-8").splitlines()
