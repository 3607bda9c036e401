"""A kill while an auction is being processed."""

from tests.server.journal.test_directory import SYMBOLS
from tests.server.journal.test_formats import order
from tests.server.journal.test_simulation import MIDNIGHT_NS, SECOND_NS
from tests.support.journaled_exchange import World

OPEN_NS = MIDNIGHT_NS + 570 * 60 * SECOND_NS


def test_a_queued_cancel_of_an_order_that_filled_is_still_refused(tmp_path):
    world = World(
        tmp_path, OPEN_NS - 30 * SECOND_NS, symbols=SYMBOLS, auctions={"processing_us": 3_000_000}
    )
    world.settle()
    order(world, 0, "buy", 1, 100, "10.00", t336=2)
    order(world, 1, "sell", 2, 100, "10.00", t336=2)
    world.driver.run_until(OPEN_NS - 500_000)
    buyer = world.members[0]
    buyer.send("F", {11: "cancel", 41: "buy", 55: "ABCD", 54: 1}, world.clock.time_ns)
    world.transmit()
    world.driver.run_until(OPEN_NS + SECOND_NS)
    assert [report[150] for report in buyer.reports] == ["0", "6", "F"]
    world.crash()
    world.driver.run_until(OPEN_NS + 4 * SECOND_NS)
    world.settle()
    world.stop()
    assert [(report[35], report[11]) for report in buyer.reports[3:]] == [("9", "cancel")]
