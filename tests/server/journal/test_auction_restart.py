"""A kill while an auction is being processed."""

from tests.support.restart_harness import RestartHarness
from tests.support.sample_settings import ONE_SYMBOL
from tests.support.times import SECOND_NS, market_time_ns

OPEN_NS = market_time_ns("09:30")


def test_a_queued_cancel_of_an_order_that_filled_is_still_refused(tmp_path):
    harness = RestartHarness(
        tmp_path, time="09:29:30", symbols=ONE_SYMBOL, auctions={"processing_us": 3_000_000}
    )
    harness.catch_up()
    harness.order(0, "buy", 1, 100, "10.00", t336=2)
    harness.order(1, "sell", 2, 100, "10.00", t336=2)
    harness.driver.run_until(OPEN_NS - 500_000)
    buyer = harness.members[0]
    buyer.send("F", {11: "cancel", 41: "buy", 55: "ABCD", 54: 1}, harness.clock.time_ns)
    harness.flush_members()
    harness.driver.run_until(OPEN_NS + SECOND_NS)
    assert [report[150] for report in buyer.reports] == ["0", "6", "F"]
    harness.crash()
    harness.driver.run_until(OPEN_NS + 4 * SECOND_NS)
    harness.catch_up()
    harness.stop()
    assert [(report[35], report[11]) for report in buyer.reports[3:]] == [("9", "cancel")]
