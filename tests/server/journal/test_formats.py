"""A directory of each released format opens, whole. Those under stored/ are never written again.

`python -m tests.server.journal.test_formats` makes the directories for a format that has none yet.
"""

import shutil
from pathlib import Path

import pytest

from bumpex.server.control import market_operations as ops
from bumpex.server.control.traders import SetTraders, StopTraders
from bumpex.server.journal.manifest import FORMAT_VERSION
from bumpex.session import ClientSession
from tests.support.recovering_members import RecoveringMember
from tests.support.restart_harness import RestartHarness

STORED = Path(__file__).with_name("stored")
PROFILES = ("nyse-american", "iex")
MINUTE_NS = 60 * 10**9
SESSIONS = [
    {"comp_id": "BROKER1"},
    {"comp_id": "BROKER2"},
    {"comp_id": "PILLAR1", "dialect": "pillar", "password": "bumpex", "mpid": "PLRA"},
]
PILLAR_TERMS = {115: "PLRA", 55: "ABCD", 54: 1, 38: 100, 40: 2, 59: 0, 386: 1, 336: 2, 528: "A"}
MANY = [f"many {number}" for number in range(70)]
"""Their acknowledgements fill a block, and their bulk cancel takes several slices."""


class PillarMember(RecoveringMember):
    def __init__(self, target, day_settings=None):
        super().__init__(3)
        self.comp_id = "PILLAR1"
        self.session = ClientSession(self.comp_id, target, "4.2", 0)
        self.session.next_in = 1
        self.day_settings = day_settings

    def log_on(self, now_ns):
        self.session.connected(now_ns, reset=False)
        given = {95: 3, 96: self.day_settings} if self.day_settings else {}
        self.session.send("A", {98: 0, 108: 60, **given, 553: "PILLAR1", 554: "bumpex"}, now_ns)


def make_directory(folder, profile):
    harness = RestartHarness(folder, profile=profile, sessions=SESSIONS)
    harness.members.append(PillarMember(harness.settings.comp_id, "01N"))
    harness.catch_up()
    SetTraders(symbols=["PENNY"], depth=7).perform(harness.exchange)
    StopTraders().perform(harness.exchange)
    ops.SetAwayQuote(symbol="ABCD", venue="ARCX", bid="9.90", ask="10.10").perform(harness.exchange)
    ops.HaltSymbol(symbol="WXYZ", reason="luld_pause").perform(harness.exchange)
    harness.order(0, "first", 1, 300, "10.00")
    harness.order(0, "reserve", 1, 500, "10.00", t111=100)
    harness.catch_up()
    harness.order(0, "hidden", 1, 200, "10.00", t18="N")
    harness.order(0, "peg", 1, 100, "10.05", t40="P", t18="R", t9416="D")
    harness.order(0, "close", 1, 100, "10.00", t59=7)
    harness.order(0, "paused buy", 1, 100, "50.00", "WXYZ")
    harness.order(1, "paused sell", 2, 100, "50.00", "WXYZ")
    harness.order(1, "taker", 2, 100, "10.00")
    harness.order(0, "cancelled", 1, 100, "9.60")
    harness.order(0, "replaced", 1, 100, "9.61")
    harness.order(0, "refused", 1, 100, "9.625")
    harness.catch_up()
    buy = {55: "ABCD", 54: 1}
    harness.send_fields(0, "F", {11: "cancel", 41: "cancelled", **buy})
    harness.send_fields(
        0, "G", {11: "replace", 41: "replaced", **buy, 21: 1, 38: 400, 40: 2, 44: "9.62"}
    )
    harness.send_fields(0, "F", {11: "refused cancel", 41: "unknown", **buy})
    for name in MANY:
        harness.send_fields(2, "D", {11: name, **PILLAR_TERMS, 44: "9.50"})
    harness.catch_up()
    harness.journal.checkpointer.finish()
    harness.order(1, "routed", 1, 100, "10.10")
    harness.send_fields(1, "F", {11: "waiting", 41: "routed", **buy})
    harness.send_fields(2, "F", {115: "PLRA", 11: "block and cancel", 37: 9})
    harness.clock.time_ns += 350_000
    while not harness.exchange.order_entry.canceller.mass_cancels:
        harness.exchange.run()
    harness.stop()  # The routed shares are on their way, and the bulk cancel has only begun.


def report_fields(member, since, *tags):
    return [tuple(map(report.get, tags)) for report in member.reports[since:]]


@pytest.fixture(params=[f"{n}-{name}" for n in range(1, FORMAT_VERSION + 1) for name in PROFILES])
def harness(request, tmp_path):
    shutil.copytree(STORED / request.param, tmp_path / "data")
    harness = RestartHarness(
        tmp_path / "data", profile=request.param.partition("-")[2], sessions=SESSIONS
    )
    harness.members.append(PillarMember(harness.settings.comp_id))
    # Each has sent a Logon and its requests, and has lost every message that it received.
    for member, requests in zip(harness.members, (12, 4, len(MANY) + 1), strict=True):
        member.session.next_out = requests + 2
    harness.catch_up()
    yield harness
    harness.stop()


def test_stored_orders_keep_their_fills_their_priority_and_their_timers(harness):
    buyer, seller, pillar = harness.members
    harness.disconnect(harness.members.pop().comp_id)  # It would owe heartbeats.
    assert buyer.fills() == [("first", "100", "10.00", "100")]
    assert seller.fills() == [("taker", "100", "10.00", "100"), ("routed", "100", "10.10", "100")]

    for name, qty, cum_qty in (
        ("first", 200, 300),
        ("reserve", 100, 100),
        *[("reserve", 100, each) for each in (200, 300, 400, 500)],
        ("hidden", 200, 200),
    ):
        harness.order(1, f"to {name} {cum_qty}", 2, qty, "10.00")
        harness.catch_up()
        assert buyer.fills()[-1] == (name, str(qty), "10.00", str(cum_qty))
    ops.SetAwayQuote(symbol="ABCD", venue="ARCX", bid="9.95", ask="10.10").perform(harness.exchange)
    harness.order(1, "to peg", 2, 100, "9.95", t9303="N")
    harness.catch_up()
    assert buyer.fills()[-1] == ("peg", "100", "9.95", "100")
    harness.driver.skip_to(harness.clock.time_ns + 6 * MINUTE_NS)
    assert buyer.fills()[-1] == ("paused buy", "100", "50.00", "100")
    harness.driver.skip_to(harness.clock.time_ns + 360 * MINUTE_NS)
    assert (buyer.reports[-1][11], buyer.reports[-1][39]) == ("close", "4")
    exec_ids = [m[17] for each in (buyer, seller, pillar) for m in each.reports if m[35] == "8"]
    assert len(set(exec_ids)) == len(exec_ids)


def test_stored_cl_ord_ids_lead_to_their_orders_and_are_not_answered_twice(harness):
    buyer = harness.members[0]
    since = len(buyer.reports)
    for name in ("cancelled", "cancel", "replaced", "replace", "refused"):
        buyer.session.send("H", {11: name, 55: "ABCD", 54: 1}, harness.clock.time_ns)
    for name in ("refused", "refused cancel", "cancel", "new"):
        harness.order(0, name, 1, 200, "9.40", t97="Y")
    harness.catch_up()
    assert report_fields(buyer, since, 39, 38, 44, 151) == [
        *[("4", "100", "9.60", "0")] * 2,
        *[("0", "400", "9.62", "400")] * 2,
        ("8", "100", "9.625", "0"),
        ("0", "200", "9.40", "200"),
    ]


def test_a_stored_trade_can_be_busted(harness):
    buyer, seller, _ = harness.members
    since = len(buyer.reports), len(seller.reports)
    (bought,) = [report[17] for report in buyer.reports if int(report.get(32, 0))]
    sold = next(report[17] for report in seller.reports if int(report.get(32, 0)))
    ops.BustTrade(exec_id=int(sold)).perform(harness.exchange)
    harness.catch_up()
    assert report_fields(buyer, since[0], 11, 19, 14, 151) == [("first", bought, "0", "200")]
    assert report_fields(seller, since[1], 11, 19, 14, 151) == [("taker", sold, "0", "0")]


def test_a_stored_request_that_was_waiting_is_answered(harness):
    answers = [(m[35], m[39]) for m in harness.members[1].reports if m[11] == "waiting"]
    assert answers == [("8", "6"), ("9", "2")]  # Pending, and then too late: the order has filled.


def test_stored_messages_are_resent_and_a_bulk_cancel_finishes_and_blocks_the_mpid(harness):
    pillar = harness.members[2]
    assert report_fields(pillar, 0, 11, 39, 43)[: len(MANY)] == [(name, "0", "Y") for name in MANY]
    assert sorted(m[41] for m in pillar.reports if m[39] == "4" and 41 in m) == sorted(MANY)
    harness.send_fields(2, "D", {11: "blocked", **PILLAR_TERMS, 44: "9.50"})
    harness.catch_up()
    assert pillar.reports[-1][58].startswith("R164")  # MPID Blocked


def test_stored_settings_hold(harness):
    assert harness.exchange.acceptor.sessions["PILLAR1"].day_settings.encode() == b"01N"
    settings = harness.exchange.simulation.traders.settings
    assert (list(settings.symbols), settings.depth, settings.traders) == (["PENNY"], 7, False)


if __name__ == "__main__":
    for name in PROFILES:
        if not (new := STORED / f"{FORMAT_VERSION}-{name}").exists():
            make_directory(new, name)
