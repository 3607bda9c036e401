"""Trails are whole wherever the records are cut into pages, and however busy the exchange is."""

import pytest

from tests.server.audit.trails import steps, trail_of
from tests.support.exchange_harness import ExchangeHarness

QUEUED = 300


def bid_up(harness):
    """Sends a burst of orders, each of which raises the bid by a cent, from 10.00."""
    for number in range(QUEUED):
        harness.send("BROKER1", f"35=D|11=B{number}|54=1|38=100|40=2|44={10 + number / 100:.2f}")
    harness.driver.drain_delay()


@pytest.mark.parametrize("max_mb", [1, 128], ids=["across files", "in one file"])
def test_a_queued_order_has_the_pbbo_of_its_arrival_and_of_its_answer(max_mb):
    harness = ExchangeHarness(
        discard_output=True,
        history={"max_mb": max_mb},
        symbols=[{"symbol": "ABCD", "previous_close": "12.50"}],
    )
    harness.request("BROKER2", "35=D|11=FIRST|54=1|38=100|40=2|44=9.99")
    harness.wait_us(1000)
    bid_up(harness)
    harness.wait_us(3e6)
    assert not harness.exchange.audit.writer.unstored_pages()
    for number in range(1, QUEUED, 23):
        bids = {step.kind: step.pbbo.bid for step in trail_of(harness, f"B{number}").steps}
        assert (bids["received"], bids["released"], bids["sent"]) == (
            "9.99",
            f"{10 + (number - 1) / 100:.2f}",
            "12.99",
        )


def stored_bytes(idle_quotes):
    """Stores two orders, each followed by that many quotes while no message is in the delay."""
    harness = ExchangeHarness(discard_output=True)
    for name in "AB":
        harness.set_away_quote(bid="10.00", ask="10.10")
        harness.wait_us(1)
        harness.send("BROKER1", f"35=D|11={name}|54=1|38=100|40=2|44=9.90")
        harness.wait_us(500)
        harness.set_away_quote(bid="10.00", ask="10.20")
        harness.wait_us(500)
        for number in range(idle_quotes):
            harness.set_away_quote(bid="10.00", ask=f"10.1{1 + number % 2}")
        harness.wait_us(1)
    harness.wait_us(3e6)
    for name in "AB":
        asks = [step.pbbo.ask for step in steps(trail_of(harness, name), "received", "sent")]
        assert asks == ["10.10", "10.20"]
    return sum(frame.size for _, frame in harness.exchange.audit.writer.archive.frames())


def test_quotes_between_orders_are_not_stored():
    # To store a quote would take several bytes.
    assert 0 < stored_bytes(idle_quotes=202) < stored_bytes(idle_quotes=2) + 200


def test_one_command_may_fill_many_pages():
    harness = ExchangeHarness(discard_output=True)
    for number in range(QUEUED):
        harness.send("BROKER1", f"35=D|11=B{number}|54=1|38=100|40=2|44=10.00")
    harness.request("BROKER2", f"35=D|11=S|54=2|38={100 * QUEUED}|40=2|44=10.00")
    harness.wait_us(3e6)
    for name, fills in (("S", QUEUED), ("B0", 1), ("B170", 1), (f"B{QUEUED - 1}", 1)):
        trail = trail_of(harness, name)
        assert trail.complete
        assert len(steps(trail, "filled")) == fills
        assert len(steps(trail, "sent")) == fills + 1


def test_with_no_idle_time_pages_and_log_lines_are_still_stored(tmp_path):
    harness, count = ExchangeHarness(discard_output=True, data_dir=tmp_path), 3000
    writer = harness.exchange.audit.writer
    # The loop runs only when something in the delay is due, so no idle task gets a turn.
    for number in range(count):
        harness.send("BROKER1", f"35=D|11=B{number}|54=1|38=100|40=2|44=10.00|59=3")
        end_ns = harness.clock.time_ns + 100_000
        while (due_ns := harness.exchange.delay.due_ns) <= end_ns:
            harness.clock.time_ns = max(harness.clock.time_ns, due_ns)
            harness.exchange.run()
        harness.clock.time_ns = end_ns
    assert 3 * len(writer.unstored_pages()) < len(list(writer.archive.frames()))
    log = tmp_path / "fix-logs" / "XASE-BROKER1.messages.log"
    assert b"\x0111=B%d\x01" % (count * 2 // 3) in log.read_bytes()
    harness.wait_us(2e6)
    assert not writer.unstored_pages()
    # There are two Logons, and each IOC has an acknowledgement and a cancel.
    assert log.read_bytes().count(b"\n") == 2 + 3 * count
    harness.exchange.close()


def test_a_long_idle_period_does_not_lose_the_pbbo_of_the_order_before_it():
    harness = ExchangeHarness(discard_output=True)
    harness.set_away_quote(bid="10.00", ask="10.10")
    harness.request("BROKER1", "35=D|11=B|54=1|38=100|40=2|44=10.01")
    harness.driver.skip_to(harness.clock.time_ns + 60 * 10**9)
    assert [step.pbbo.bid for step in steps(trail_of(harness, "B"), "received", "sent")] == [
        "10.00",
        "10.01",
    ]


def test_a_page_is_not_stored_before_its_messages_have_left():
    """Each step here is late, so the feed's leg starts after the report's."""
    harness = ExchangeHarness(discard_output=True)
    harness.exchange.delay.timeline.processing_ns = 300_000
    for number in range(80):
        harness.send("BROKER1", f"35=D|11=B{number}|54=1|38=100|40=2|44=10.00")
        end_ns = harness.clock.time_ns + 2_000_000
        while harness.clock.time_ns < end_ns:  # A live driver polls, so idle tasks get turns.
            harness.clock.time_ns += 70_000
            harness.exchange.run()
    assert list(harness.exchange.audit.writer.archive.frames())
    for number in range(80):
        trail = trail_of(harness, f"B{number}")
        assert [each.elapsed_us for each in steps(trail, "sent", "feed")] == [1050, 1050]
