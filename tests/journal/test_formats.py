"""A directory of each released format opens, whole. Those under stored/ are never written again.

`python -m tests.journal.test_formats` makes the directories for a format that has none yet.
"""

import shutil
from pathlib import Path

import pytest

from bumpex.server.control import operations as ops
from bumpex.server.journal.manifest import FORMAT_VERSION
from tests.journal.world import World

STORED = Path(__file__).with_name("stored")
PROFILES = ("nyse-american", "iex")
MINUTE_NS = 60 * 10**9


def order(world, member, name, side, qty, price, symbol="ABCD", **tags):
    fields = {11: name, 21: 1, 55: symbol, 54: side, 38: qty, 40: 2, 44: price}
    fields |= {int(tag[1:]): value for tag, value in tags.items()}
    world.members[member].send("D", fields, world.clock.time_ns)
    world.transmit()


def make(folder, profile):
    world = World(folder, profile=profile)
    world.settle()
    ops.SetAwayQuote(symbol="ABCD", venue="ARCX", bid="9.90", ask="10.10").perform(world.exchange)
    ops.HaltSymbol(symbol="WXYZ", reason="luld_pause").perform(world.exchange)
    order(world, 0, "first", 1, 300, "10.00")
    order(world, 0, "reserve", 1, 500, "10.00", t111=100)
    world.settle()
    order(world, 0, "hidden", 1, 200, "10.00", t18="N")
    order(world, 0, "peg", 1, 100, "10.05", t40="P", t18="R", t9416="D")
    order(world, 0, "close", 1, 100, "10.00", t59=7)
    order(world, 0, "paused buy", 1, 100, "50.00", "WXYZ")
    order(world, 1, "paused sell", 2, 100, "50.00", "WXYZ")
    order(world, 1, "taker", 2, 100, "10.00")
    world.settle()
    world.journal.snapshot.finish()
    order(world, 1, "routed", 1, 100, "10.10")
    world.driver.run_until(world.clock.time_ns + 350_000)  # Its shares are on their way.
    world.stop()


def fills(member):
    return [(m[11], m[32], m[31], m[14]) for m in member.reports if int(m.get(32, 0))]


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_directory_opens_whole(tmp_path, version, profile):
    shutil.copytree(STORED / f"{version}-{profile}", tmp_path / "data")
    world = World(tmp_path / "data", profile=profile)
    buyer, seller = world.members
    # Each has sent a Logon and its orders, and has lost all that it was told.
    buyer.session.next_out, seller.session.next_out = 8, 5
    for member in world.members:
        member.session.next_in = 1
    world.settle()
    assert fills(buyer) == [("first", "100", "10.00", "100")]
    assert fills(seller) == [("taker", "100", "10.00", "100"), ("routed", "100", "10.10", "100")]

    for name, qty, cum_qty in (
        ("first", 200, 300),
        ("reserve", 100, 100),
        *[("reserve", 100, each) for each in (200, 300, 400, 500)],
        ("hidden", 200, 200),
    ):
        order(world, 1, f"to {name} {cum_qty}", 2, qty, "10.00")
        world.settle()
        assert fills(buyer)[-1] == (name, str(qty), "10.00", str(cum_qty))
    ops.SetAwayQuote(symbol="ABCD", venue="ARCX", bid="9.95", ask="10.10").perform(world.exchange)
    order(world, 1, "to peg", 2, 100, "9.95", t9303="N")
    world.settle()
    assert fills(buyer)[-1] == ("peg", "100", "9.95", "100")
    world.driver.skip_to(world.clock.time_ns + 6 * MINUTE_NS)
    assert fills(buyer)[-1] == ("paused buy", "100", "50.00", "100")
    world.driver.skip_to(world.clock.time_ns + 360 * MINUTE_NS)
    assert (buyer.reports[-1][11], buyer.reports[-1][39]) == ("close", "4")
    exec_ids = [report[17] for member in world.members for report in member.reports]
    assert len(set(exec_ids)) == len(exec_ids)
    world.stop()


if __name__ == "__main__":
    for name in PROFILES:
        if not (new := STORED / f"{FORMAT_VERSION}-{name}").exists():
            make(new, name)
