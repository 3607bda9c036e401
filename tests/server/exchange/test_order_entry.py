"""The reports on the wire. The harness has QuickFIX validate every one of them."""

from decimal import ROUND_HALF_UP, Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bumpex.feeds.reading import FeedReader
from bumpex.server.control.market_operations import BustTrade
from tests.support.exchange_harness import ExchangeHarness

BUY = "35=D|11=B1|54=1|38=300|40=2|44=10.05"
both_versions = pytest.mark.parametrize("version", ["4.2", "4.4"])


def sell(harness, qty, price="10.05"):
    harness.request("BROKER2", f"35=D|11=S{harness.now_us}|54=2|38={qty}|40=2|44={price}")


def body(message):
    return {tag: value for tag, value in message.items() if tag not in (8, 9, 10, 34, 49, 52, 56)}


@pytest.mark.parametrize(
    ("version", "ack", "fill"),
    [("4.2", {20: "0"}, {20: "0", 150: "1"}), ("4.4", {}, {150: "F", 851: "1"})],
)
def test_every_field_of_an_ack_and_a_fill(version, ack, fill):
    harness = ExchangeHarness(version)
    harness.send("BROKER1", BUY + "|1=ACCT|59=0|115=CLIENT|58=not echoed")
    harness.send("BROKER2", "35=D|11=S1|54=2|38=100|40=2|44=10.04")
    order = {35: "8", 128: "CLIENT", 37: "1", 11: "B1", 1: "ACCT", 55: "ABCD", 54: "1", 38: "300"}
    order |= {40: "2", 44: "10.05", 59: "0", 60: "20170724-14:00:00.000"}
    assert [body(message) for message in harness.receive("BROKER1")] == [
        order | {17: "1", 150: "0", 39: "0", 151: "300", 14: "0", 6: "0"} | ack,
        order
        | {17: "4", 39: "1", 151: "200", 14: "100", 6: "10.05", 32: "100", 31: "10.05", 30: "XASE"}
        | fill,
    ]


@pytest.mark.parametrize(("version", "status"), [("4.2", "5"), ("4.4", "0")])
def test_a_chain_of_replaces(version, status):
    harness, tags = ExchangeHarness(version), (35, 11, 41, 37, 150, 39, 38, 151, 14, 102, 434)
    harness.request("BROKER1", BUY)
    assert harness.request("BROKER1", "35=G|11=B2|41=B1|54=1|38=200|40=2|44=10.05", *tags) == [
        f"35=8|11=B2|41=B1|37=1|150=5|39={status}|38=200|151=200|14=0"
    ]
    sell(harness, 50)
    assert harness.receive_fields("BROKER1", 11, 41, 151) == ["11=B2|151=150"]
    assert harness.request("BROKER1", "35=G|11=B3|41=B2|54=1|38=500|40=2|44=10.05", *tags) == [
        "35=8|11=B3|41=B2|37=3|150=5|39=1|38=500|151=450|14=50"
    ]
    assert harness.request("BROKER1", "35=G|11=B4|41=B3|54=1|38=500|40=2|44=10.055", *tags) == [
        "35=9|11=B4|41=B3|37=3|39=1|102=2|434=2"
    ]
    assert harness.request("BROKER1", "35=F|11=B5|41=B1|54=1", 35, 58) == [
        "35=9|58=R107: Too Late to Cancel: the order's last accepted ClOrdID is 'B3'"
    ]
    assert harness.request("BROKER1", "35=F|11=B6|41=B3|54=1", *tags) == [
        "35=8|11=B6|41=B3|37=3|150=4|39=4|38=500|151=0|14=50"
    ]


@both_versions
def test_a_fill_that_beats_a_cancel_carries_the_original_id(version):
    harness = ExchangeHarness(version)
    harness.request("BROKER1", BUY)
    harness.send("BROKER2", "35=D|11=S1|54=2|38=300|40=2|44=10.05")
    harness.wait_us(1)
    assert harness.request("BROKER1", "35=F|11=C1|41=B1|54=1", 35, 11, 41, 39, 102, 434) == [
        "35=8|11=B1|39=2",
        "35=9|11=C1|41=B1|39=2|102=0|434=1",
    ]


@both_versions
def test_a_cancel_waits_for_routed_shares_and_loses_to_their_fill(version):
    harness = ExchangeHarness(version)
    harness.set_away_quote(ask="10.05", ask_size=300)
    for text in (BUY, "35=F|11=C1|41=B1|54=1", "35=F|11=C2|41=B1|54=1", BUY.replace("B1", "C1")):
        harness.send("BROKER1", text)
    assert harness.receive_fields("BROKER1", 35, 11, 41, 39, 102) == [
        "35=8|11=B1|39=0",
        "35=8|11=C1|41=B1|39=6",
        "35=9|11=C2|41=B1|39=6|102=3",
        "35=8|11=C1|39=6",
        "35=8|11=B1|39=6",
        "35=9|11=C1|41=B1|39=2|102=0",
    ]
    assert not harness.exchange.order_entry.registry.by_ref


@both_versions
@pytest.mark.parametrize(
    ("change", "code"),
    [
        ("38=100.5", "R014"),
        ("38=0", "R014"),
        ("38=-100", "R014"),
        ("38=5000001", "R014"),
        ("38=" + "9" * 900, "R014"),
        ("44=10.051", "R016"),
        ("44=10.0500001", "R016"),
        ("44=0", "R016"),
        ("44=-10.05", "R016"),
        ("44=2147.49", "R016"),
        ("40=1", "R016"),
        ("40=3", "R015"),
        ("40=P", "R098"),
        ("99=10.00", "R098"),
        ("55=NOPE", "R020"),
        ("55=abcd", "R020"),
        ("65=WS", "R020"),
        ("54=3", "R019"),
        ("59=1", "R022"),
        ("59=4", "R022"),
        ("59=7|18=N", "R022"),
        ("18=G", "R012"),
        ("18=f", "R098"),
        ("9416=A", "R098"),
        ("54=5|114=Y", "R031"),
        ("111=150", "R030"),
        ("110=100", "R029"),
        ("336=9", "R042"),
        ("7928=X", "R054"),
        ("9303=D", "R057"),
        ("9478=Q", "R080"),
        ("1=" + "x" * 2000, "R098"),
        ("167=OPT", "R098"),
        ("202=10", "R098"),
        ("15=EUR", "R098"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_order_is_rejected_and_never_adjusted(version, change, code):
    harness = ExchangeHarness(version)
    (report,) = harness.request("BROKER1", f"{BUY}|{change}", 35, 11, 150, 39, 151, 14, 58)
    assert report.startswith(f"35=8|11=B1|150=8|39=8|151=0|14=0|58={code}: ")
    assert harness.exchange.engine.state.open_orders == 0


@both_versions
@pytest.mark.parametrize("change", ["44=1e1", "44=NaN", "38=1e2", "38=1_00", "44=inf"])
def test_what_is_not_a_fix_number_draws_a_session_reject(version, change):
    assert ExchangeHarness(version).request("BROKER1", f"{BUY}|{change}", 35, 371, 373) == [
        f"35=3|371={change[:2]}|373=6"
    ]


def test_any_spelling_of_a_number_is_the_same_number():
    harness = ExchangeHarness()
    harness.request("BROKER1", "35=D|11=B1|54=1|38=00100.00|40=2|44=0010.0500000000")
    sell(harness, "100.", "10.05")
    assert harness.receive_fields("BROKER1", 39, 32, 31) == ["39=2|32=100|31=10.05"]


def test_a_cl_ord_id_is_taken_only_while_open_and_only_on_its_session():
    harness = ExchangeHarness()
    harness.request("BROKER1", BUY)
    assert harness.request("BROKER1", BUY, 150, 39, 103, 37) == ["150=8|39=0|103=6|37=1"]
    assert harness.request("BROKER1", "35=H|11=B1|54=1|55=ABCD", 39, 151) == ["39=0|151=300"]
    assert harness.request("BROKER2", "35=F|11=C1|41=B1|54=1", 35, 102, 37) == [
        "35=9|102=1|37=NONE"
    ]
    assert harness.request("BROKER2", BUY, 39) == ["39=0"]
    assert harness.request("BROKER1", "35=F|11=B1|41=B1|54=1", 35) == ["35=9"]
    assert harness.request("BROKER1", "35=F|11=C1|41=B1|54=1", 39) == ["39=4"]
    assert harness.request("BROKER1", BUY, 39) == ["39=0"]


@pytest.mark.parametrize(("change", "code"), [("54=2", "R019"), ("55=WXYZ", "R020")])
def test_a_request_must_name_the_orders_side_and_symbol(change, code):
    harness = ExchangeHarness()
    harness.request("BROKER1", BUY)
    for request in ("35=F|11=C1|41=B1|54=1", "35=G|11=C1|41=B1|54=1|38=100|40=2|44=10.05"):
        (answer,) = harness.request("BROKER1", f"{request}|{change}", 35, 39, 58)
        assert answer.startswith(f"35=9|39=0|58={code}")


@pytest.mark.parametrize(("version", "kind"), [("4.2", "20=3|150={}"), ("4.4", "150=I")])
def test_status(version, kind):
    harness, tags = ExchangeHarness(version), (20, 150, 39, 17, 151, 14, 103)
    harness.request("BROKER1", BUY)
    sell(harness, 300)
    harness.receive_fields("BROKER1")
    assert harness.request("BROKER1", "35=H|11=B1|54=1|55=ABCD", *tags) == [
        kind.format(2) + "|39=2|17=0|151=0|14=300"
    ]
    assert harness.request("BROKER1", "35=H|11=B9|54=1|55=ABCD", *tags) == [
        kind.format(8) + "|39=8|17=0|151=0|14=0|103=5"
    ]


@pytest.mark.parametrize(("version", "kind"), [("4.2", "20=1|150=1"), ("4.4", "150=H")])
def test_a_bust_takes_its_fill_out_of_the_totals(version, kind):
    harness = ExchangeHarness(version)
    sell(harness, 100, "10.03")
    sell(harness, 100, "10.04")
    _, first, _ = harness.request("BROKER1", BUY, 17)
    BustTrade(trade_id=1).perform(harness.exchange)
    assert harness.receive_fields("BROKER1", 20, 150, 19, 32, 31, 14, 6, 151) == [
        f"{kind}|19={first[3:]}|32=100|31=10.03|14=100|6=10.04|151=100"
    ]


def test_only_a_window_of_closed_orders_is_remembered():
    harness = ExchangeHarness(fix={"recent_orders": 2})
    for name in "ABC":
        harness.request("BROKER1", f"35=D|11={name}|54=1|38=100|40=2|44=10.05|59=3")
    assert [harness.request("BROKER1", f"35=H|11={name}|54=1|55=ABCD", 39) for name in "ABC"] == [
        ["39=8"],
        ["39=4"],
        ["39=4"],
    ]


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(1, 900), st.integers(990, 1020)), min_size=1, max_size=6))
def test_the_totals_of_each_report_follow_from_its_fills(offers):
    harness = ExchangeHarness()
    for qty, cents in offers:
        sell(harness, qty, Decimal(cents) / 100)
    harness.send("BROKER1", "35=D|11=B1|54=1|38=6000|40=2|44=10.20")
    _, *fills = harness.receive("BROKER1")
    shares = dollars = 0
    for fill, (qty, cents) in zip(fills, sorted(offers, key=lambda offer: offer[1]), strict=True):
        shares, dollars = shares + qty, dollars + Decimal(qty * cents) / 100
        average = (dollars / shares).quantize(Decimal("0.000001"), ROUND_HALF_UP)
        assert (int(fill[14]), int(fill[151]), Decimal(fill[6])) == (shares, 6000 - shares, average)


def test_a_poss_resend_trades_once():
    harness = ExchangeHarness()
    sell(harness, 600)
    assert harness.request("BROKER1", BUY + "|97=Y", 39) == ["39=0", "39=2"]
    assert harness.request("BROKER1", BUY + "|97=Y") == []


def test_a_reject_does_not_hide_the_order_that_had_its_cl_ord_id():
    harness = ExchangeHarness()
    sell(harness, 300)
    harness.request("BROKER1", BUY)
    assert harness.request("BROKER1", BUY + "|38=0", 39, 38) == ["39=8|38=0"]
    assert harness.request("BROKER1", "35=H|11=B1|54=1|55=ABCD", 39, 14) == ["39=2|14=300"]


def test_a_level_too_large_for_the_sip_size_field_is_capped():
    harness = ExchangeHarness(rules={"max_order_qty": 999_999_999})
    for number in range(5):
        assert harness.request("BROKER1", f"{BUY}|11={number}|38=999999999", 39) == ["39=0"]
    (quote,) = FeedReader("cqs").read(harness.packets["cqs"][-1][1])
    assert quote.plain["bid_size"] == 2**32 // 100 * 100
