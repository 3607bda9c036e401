"""Bulk cancel, cancel on disconnect, and an operator's cancels and rejects."""

import pytest

from bumpex.gateway.orders.canceller import MAX_CANCELS_PER_SLICE
from bumpex.server.control.operation import OperationRefused
from tests.support.exchange_harness import ExchangeHarness
from tests.support.sample_settings import pillar_session

DIRECTED = "55=AWAY|44=19.00|9303=D"
ORDERS = ("11=day", "11=open|59=2", "11=close|59=7", f"11=directed|{DIRECTED}")
ALL_IDS = {"day", "open", "close", "directed", "other_mpid", "other_session", "other_firm"}
SESSIONS = [pillar_session("PILLAR1", mpids=["PLRC"]), pillar_session("PILLAR2", mpids=["PLRA"])]


@pytest.mark.parametrize(
    ("code", "cancelled"),
    [
        (1, "day directed other_mpid"),
        (2, "day open close directed other_mpid"),
        (3, "open day directed other_mpid"),
        (4, "open day directed other_session"),
        (5, "day directed other_session"),
        (7, "open close"),
        (8, "day other_session"),
        (9, "day directed other_session"),
        (10, ""),
        (11, ""),
        (12, "directed"),
    ],
)
def test_each_bulk_code(code, cancelled):
    harness = ExchangeHarness(time="09:00:00", sessions=SESSIONS)
    harness.enter_orders("PILLAR1", *ORDERS, "11=other_mpid|115=PLRC")
    harness.enter_orders("PILLAR2", "11=other_session|115=PLRA", "11=other_firm")
    ack, *cancels = harness.request("PILLAR1", f"35=F|11=K|37={code}", 11, 39, 41, 58)
    assert ack == "11=K|39=6|58=R137: Pending Bulk Cancel"
    own = set(cancelled.split()) - {"other_session"}
    assert sorted(cancels) == [f"11=K|39=4|41={n}|58=R111: Firm Bulk Cancel" for n in sorted(own)]
    assert harness.open_orders() == ALL_IDS - set(cancelled.split())
    assert harness.request("PILLAR1", "35=D|11=next", 39) == ["39=8" if code in (9, 10) else "39=0"]


def test_a_block_lasts_until_code_11_and_allows_a_modify():
    harness = ExchangeHarness()
    harness.enter_orders("PILLAR1", "11=A|38=200")
    harness.request("PILLAR1", "35=F|11=K|37=10")
    assert harness.request("PILLAR1", "35=G|11=B|41=A|38=300", 58) == ["58=R164: MPID Blocked"]
    assert harness.request("PILLAR1", "35=G|11=B|41=A|38=100", 39) == ["39=M", "39=5"]
    harness.request("PILLAR1", "35=F|11=K|37=11")
    assert harness.request("PILLAR1", "35=D|11=C", 39) == ["39=0"]


@pytest.mark.parametrize(
    ("only", "left"),
    [("54=2", "buy other q"), ("55=WXYZ", "buy short q"), ("50=MM1", "buy short other")],
)
def test_bulk_filters(only, left):
    harness = ExchangeHarness(sessions=[pillar_session("PILLAR1", market_maker_in=["*"])])
    orders = ("11=buy|50=MM1", "11=short|54=5|44=10.10", "11=other|55=WXYZ|44=50")
    harness.enter_orders("PILLAR1", *orders, "11=q|9478=Q|50=MM1")
    harness.send("PILLAR1", f"35=F|11=K|37=2|{only}")
    assert harness.open_orders() == set(left.split())


@pytest.mark.parametrize("tags", ["37=0", "37=6", "37=1|41=A|54=1|55=ABCD"])
def test_an_invalid_bulk_cancel_cancels_nothing(tags):
    harness = ExchangeHarness()
    harness.enter_orders("PILLAR1", "11=A")
    answer = harness.request("PILLAR1", f"35=F|11=K|{tags}", 35, 58)
    assert (answer, harness.open_orders()) == (["35=9|58=R136: Invalid Bulk Cancel"], {"A"})


@pytest.mark.parametrize(
    ("level", "left"), [("0", "day open close directed"), ("1", "open close"), ("2", "")]
)
def test_the_levels_of_cancel_on_disconnect(level, left):
    harness = ExchangeHarness(time="09:00:00")
    harness.log_on("PILLAR1", f"{level}0T")
    harness.enter_orders("PILLAR1", *ORDERS)
    harness.disconnect("PILLAR1")
    assert harness.open_orders() == set(left.split())


@pytest.mark.parametrize(
    ("time", "minutes", "orders", "left"),
    [
        ("09:27:00", 2.5, ORDERS[:3], {"open"}),
        ("15:48:00", 3, ("11=day", "11=close|59=7", f"11=nyse|59=7|{DIRECTED}"), {"close", "nyse"}),
    ],
)
def test_orders_that_an_auction_has_frozen_are_exempt_but_not_from_the_operator(
    time, minutes, orders, left
):
    harness = ExchangeHarness(
        time=time, sessions=[{"comp_id": "BROKER1", "cancel_on_disconnect": "all"}]
    )
    harness.enter_orders("BROKER1", *orders)
    while harness.exchange.step_toward(harness.clock.time_ns + int(minutes * 60e9)):
        pass
    harness.disconnect("BROKER1")
    assert harness.open_orders() == left
    harness.perform("cancel_all", session="BROKER1")
    assert harness.open_orders() == set()


@pytest.mark.parametrize("profile", ["nyse-american", "iex"])
def test_orders_and_replaces_still_in_the_delay_are_cancelled_and_resent(profile):
    harness = ExchangeHarness(
        profile=profile, sessions=[pillar_session("PILLAR1", cancel_on_disconnect="all")]
    )
    harness.set_away_quote(bid="9.95", ask="10.01")
    harness.send("PILLAR1", "35=D|11=A")
    harness.send("PILLAR1", "35=G|11=B|41=A|44=9.99")
    harness.send("PILLAR1", "35=D|11=R|38=300|44=10.01")
    harness.disconnect("PILLAR1")
    assert harness.open_orders() == set()
    harness.inboxes.clear()
    harness.log_on("PILLAR1")
    resent = harness.request("PILLAR1", "35=2|7=1|16=0", 11, 39, 14, 58)
    assert sorted(each for each in resent if "39=4" in each) == [
        "11=B|39=4|14=0|58=R126: Cancelled by Exchange",
        "11=R|39=4|14=100|58=R126: Cancelled by Exchange",
    ]


@pytest.mark.parametrize("exceeds_urgent_slices", [False, True])
def test_a_later_order_waits_only_for_the_urgent_slices_and_stays_open(
    monkeypatch, exceeds_urgent_slices
):
    if exceeds_urgent_slices:
        monkeypatch.setattr("bumpex.gateway.orders.canceller.MAX_URGENT_SLICES", 2)
    harness, count = ExchangeHarness(), 10 * MAX_CANCELS_PER_SLICE
    harness.enter_orders("PILLAR1", *(f"11={number}" for number in range(count)))
    harness.send("PILLAR1", "35=F|11=K|37=2")
    harness.send("PILLAR1", "35=D|11=later")
    answers = harness.receive_fields("PILLAR1", 39)
    assert answers.count("39=4") == count
    cancelled_first = answers[: answers.index("39=0")].count("39=4")
    if exceeds_urgent_slices:
        assert 2 * MAX_CANCELS_PER_SLICE < cancelled_first < count
    else:
        assert cancelled_first == count
    assert harness.open_orders() == {"later"}


def test_an_operator_cancels_by_either_id():
    harness = ExchangeHarness()
    harness.enter_orders("BROKER1", "11=A", "11=B")
    harness.perform("cancel_order", session="BROKER1", cl_ord_id="A")
    harness.perform("cancel_order", order_id=2)
    why = "58=R126: Cancelled by Exchange: cancelled by the operator"
    assert harness.receive_fields("BROKER1", 11, 41, 39, 58) == [
        f"11=A|39=4|{why}",
        f"11=B|39=4|{why}",
    ]
    with pytest.raises(OperationRefused, match="order_id: no open order"):
        harness.perform("cancel_order", order_id=2)
    with pytest.raises(OperationRefused, match="give either"):
        harness.perform("cancel_order", cl_ord_id="A")
    with pytest.raises(OperationRefused, match="no session that enters orders"):
        harness.perform("cancel_all", session="DROP1")


def test_an_operator_has_the_next_order_rejected():
    harness = ExchangeHarness()
    harness.perform("reject_next", session="PILLAR1")
    assert harness.request("PILLAR1", "35=D|11=A", 58) == ["58=R076: System not available"]
    assert harness.request("PILLAR1", "35=D|11=A", 39) == ["39=0"]
    with pytest.raises(OperationRefused, match="reason"):
        harness.perform("reject_next", session="PILLAR1", reason=9999)
