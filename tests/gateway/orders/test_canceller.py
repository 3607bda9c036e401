"""Bulk cancel, cancel on disconnect, and an operator's cancels and rejects."""

import pytest

from bumpex.gateway.orders.canceller import MAX_CANCELS_PER_SLICE
from bumpex.server.control.operation import OperationRefused
from tests.support.dialect_exchange import Floor, pillar

DIRECTED = "55=AWAY|44=19.00|9303=D"
KINDS = ("11=day", "11=open|59=2", "11=close|59=7", f"11=directed|{DIRECTED}")
EVERY = {"day", "open", "close", "directed", "sibling", "elsewhere", "stranger"}
SESSIONS = [pillar("PILLAR1", mpids=["PLRC"]), pillar("PILLAR2", mpids=["PLRA"])]


@pytest.mark.parametrize(
    ("code", "gone"),
    [
        (1, "day directed sibling"),
        (2, "day open close directed sibling"),
        (3, "open day directed sibling"),
        (4, "open day directed elsewhere"),
        (5, "day directed elsewhere"),
        (7, "open close"),
        (8, "day elsewhere"),
        (9, "day directed elsewhere"),
        (10, ""),
        (11, ""),
        (12, "directed"),
    ],
)
def test_each_bulk_code(code, gone):
    floor = Floor(hours=-1, sessions=SESSIONS)
    floor.enter("PILLAR1", *KINDS, "11=sibling|115=PLRC")
    floor.enter("PILLAR2", "11=elsewhere|115=PLRA", "11=stranger")
    ack, *cancels = floor.ask("PILLAR1", f"35=F|11=K|37={code}", 11, 39, 41, 58)
    assert ack == "11=K|39=6|58=R137: Pending Bulk Cancel"
    own = set(gone.split()) - {"elsewhere"}
    assert sorted(cancels) == [f"11=K|39=4|41={n}|58=R111: Firm Bulk Cancel" for n in sorted(own)]
    assert floor.open_orders() == EVERY - set(gone.split())
    assert floor.ask("PILLAR1", "35=D|11=next", 39) == ["39=8" if code in (9, 10) else "39=0"]


def test_a_block_lasts_until_code_11_and_allows_a_modify():
    floor = Floor()
    floor.enter("PILLAR1", "11=A|38=200")
    floor.ask("PILLAR1", "35=F|11=K|37=10")
    assert floor.ask("PILLAR1", "35=G|11=B|41=A|38=300", 58) == ["58=R164: MPID Blocked"]
    assert floor.ask("PILLAR1", "35=G|11=B|41=A|38=100", 39) == ["39=M", "39=5"]
    floor.ask("PILLAR1", "35=F|11=K|37=11")
    assert floor.ask("PILLAR1", "35=D|11=C", 39) == ["39=0"]


@pytest.mark.parametrize(
    ("only", "left"),
    [("54=2", "buy other q"), ("55=WXYZ", "buy short q"), ("50=MM1", "buy short other")],
)
def test_bulk_filters(only, left):
    floor = Floor(sessions=[pillar("PILLAR1", market_maker_in=["*"])])
    orders = ("11=buy|50=MM1", "11=short|54=5|44=10.10", "11=other|55=WXYZ|44=50")
    floor.enter("PILLAR1", *orders, "11=q|9478=Q|50=MM1")
    floor.write("PILLAR1", f"35=F|11=K|37=2|{only}")
    assert floor.open_orders() == set(left.split())


@pytest.mark.parametrize("tags", ["37=0", "37=6", "37=1|41=A|54=1|55=ABCD"])
def test_a_doubtful_bulk_cancel_cancels_nothing(tags):
    floor = Floor()
    floor.enter("PILLAR1", "11=A")
    answer = floor.ask("PILLAR1", f"35=F|11=K|{tags}", 35, 58)
    assert (answer, floor.open_orders()) == (["35=9|58=R136: Invalid Bulk Cancel"], {"A"})


@pytest.mark.parametrize(
    ("level", "left"), [("0", "day open close directed"), ("1", "open close"), ("2", "")]
)
def test_the_levels_of_cancel_on_disconnect(level, left):
    floor = Floor(hours=-1)
    floor.log_on("PILLAR1", f"{level}0T")
    floor.enter("PILLAR1", *KINDS)
    floor.drop("PILLAR1")
    assert floor.open_orders() == set(left.split())


@pytest.mark.parametrize(
    ("hours", "minutes", "orders", "left"),
    [
        (-0.55, 2.5, KINDS[:3], {"open"}),
        (5.8, 3, ("11=day", "11=close|59=7", f"11=nyse|59=7|{DIRECTED}"), {"close", "nyse"}),
    ],
)
def test_orders_that_an_auction_has_frozen_are_exempt_but_not_from_the_operator(
    hours, minutes, orders, left
):
    floor = Floor(hours=hours, sessions=[{"comp_id": "BROKER1", "cancel_on_disconnect": "all"}])
    floor.enter("BROKER1", *orders)
    while floor.exchange.step_toward(floor.clock.time_ns + int(minutes * 60e9)):
        pass
    floor.drop("BROKER1")
    assert floor.open_orders() == left
    floor.act("cancel_all", session="BROKER1")
    assert floor.open_orders() == set()


@pytest.mark.parametrize("profile", ["nyse-american", "iex"])
def test_orders_and_replaces_still_in_the_delay_are_cancelled_and_resent(profile):
    floor = Floor(profile=profile, sessions=[pillar("PILLAR1", cancel_on_disconnect="all")])
    floor.act("away", symbol="ABCD", venue="ARCX", bid="9.95", ask="10.01")
    floor.write("PILLAR1", "35=D|11=A")
    floor.write("PILLAR1", "35=G|11=B|41=A|44=9.99")
    floor.write("PILLAR1", "35=D|11=R|38=300|44=10.01")
    floor.drop("PILLAR1")
    assert floor.open_orders() == set()
    floor.received.clear()
    floor.log_on("PILLAR1")
    resent = floor.ask("PILLAR1", "35=2|7=1|16=0", 11, 39, 14, 58)
    assert sorted(each for each in resent if "39=4" in each) == [
        "11=B|39=4|14=0|58=R126: Cancelled by Exchange",
        "11=R|39=4|14=100|58=R126: Cancelled by Exchange",
    ]


@pytest.mark.parametrize(("urgent_slices", "cancelled_first"), [(200, {100}), (2, range(30, 60))])
def test_many_orders_go_in_slices_and_later_ones_stay(monkeypatch, urgent_slices, cancelled_first):
    monkeypatch.setattr("bumpex.gateway.orders.canceller.MAX_URGENT_SLICES", urgent_slices)
    floor = Floor()
    floor.enter("PILLAR1", *(f"11={number}" for number in range(10 * MAX_CANCELS_PER_SLICE)))
    floor.write("PILLAR1", "35=F|11=K|37=2")
    floor.write("PILLAR1", "35=D|11=later")
    answers = floor.read("PILLAR1", 39)
    assert answers.count("39=4") == 10 * MAX_CANCELS_PER_SLICE
    assert answers[: answers.index("39=0")].count("39=4") in cancelled_first
    assert floor.open_orders() == {"later"}


def test_an_operator_cancels_by_either_id():
    floor = Floor()
    floor.enter("BROKER1", "11=A", "11=B")
    floor.act("cancel_order", session="BROKER1", cl_ord_id="A")
    floor.act("cancel_order", order_id=2)
    why = "58=R126: Cancelled by Exchange: cancelled by the operator"
    assert floor.read("BROKER1", 11, 41, 39, 58) == [f"11=A|39=4|{why}", f"11=B|39=4|{why}"]
    with pytest.raises(OperationRefused, match="order_id: no open order"):
        floor.act("cancel_order", order_id=2)
    with pytest.raises(OperationRefused, match="give either"):
        floor.act("cancel_order", cl_ord_id="A")
    with pytest.raises(OperationRefused, match="no session that enters orders"):
        floor.act("cancel_all", session="DROP1")


def test_an_operator_has_the_next_order_rejected():
    floor = Floor()
    floor.act("reject_next", session="PILLAR1")
    assert floor.ask("PILLAR1", "35=D|11=A", 58) == ["58=R076: System not available"]
    assert floor.ask("PILLAR1", "35=D|11=A", 39) == ["39=0"]
    with pytest.raises(OperationRefused, match="reason"):
        floor.act("reject_next", session="PILLAR1", reason=9999)
