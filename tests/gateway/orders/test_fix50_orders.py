"""FIX 5.0's habits in requests, and reports that pass each service pack's stock dictionary."""

import pytest

from bumpex.engine.order_terms import OrderType, SelfTrade
from tests.support.exchange_harness import ExchangeHarness

VERSIONS = ["5.0", "5.0SP1", "5.0SP2"]
CANCEL = "55=ABCD|54=1|60=20170724-14:00:00"


@pytest.fixture
def harness():
    harness = ExchangeHarness("5.0SP2")
    harness.set_away_quote(bid="9.90", bid_size=100, ask="10.10", ask_size=100)
    return harness


def instructions(harness):
    [order] = harness.exchange.engine.markets["ABCD"].orders.values()
    return order.instructions


@pytest.mark.parametrize(
    "habit",
    [
        "21=",
        "1128=9|1156=280",
        "453=1|448=DESK|447=D|452=122|2376=24|802=1|523=A|803=4001",
        "167=ETF|48=US0000000000|22=4|207=XASE|1300=MAIN|100=XASE|1133=G",
        "528=A|529=5 B|1028=N|1031=ADD DIR|1724=5|1815=1|1091=Y|63=D2",
        "768=1|769=20170724-14:00:00.123456789|770=1|2593=1|2594=4|2595=Y",
        "1138=100|1084=1|1083=2|1089=1|1090=0|1102=0.00",
    ],
)
def test_an_ordinary_order_is_a_plain_limit_order(harness, habit):
    assert harness.request("BROKER1", f"35=D|11=A|{habit}", 150, 111) == ["150=0"]
    assert instructions(harness).order_type is OrderType.LIMIT


@pytest.mark.parametrize(
    ("given", "name", "expected"),
    [
        ("38=500|1138=200", "display_qty", 200),
        ("38=500|1138=200|111=200", "display_qty", 200),
        ("1084=4", "order_type", OrderType.NON_DISPLAYED),
        ("1084=4|1138=0", "order_type", OrderType.NON_DISPLAYED),
        ("40=P|1094=2|1084=4", "order_type", OrderType.MPL),
        ("40=P|1094=4", "order_type", OrderType.MARKET_PEG),
        ("40=P|1094=5|18=R", "order_type", OrderType.PRIMARY_PEG),
        ("2964=1", "self_trade", SelfTrade.CANCEL_NEWEST),
        ("2964=2", "self_trade", SelfTrade.CANCEL_OLDEST),
        ("2964=3", "self_trade", SelfTrade.CANCEL_BOTH),
    ],
)
def test_a_newer_tag_means_what_the_older_one_does(harness, given, name, expected):
    for cl_ord_id in "AB":  # The second order is read from the caches.
        harness.perform("cancel_all", session="BROKER1")
        harness.enter_orders("BROKER1", f"11={cl_ord_id}|{given}")
        assert getattr(instructions(harness), name) == expected


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("38=500|1138=200|111=300", "DisplayQty (1138) '200' disagrees with MaxFloor (111)"),
        ("2964=1|7928=O", "disagrees with SelfTradeType (7928)"),
        ("1138=0", "does not hide an order here; use 18=N"),
        ("40=P|1094=7", "PegPriceType (1094) '7' is not offered; use one of 2, 4, 5"),
        ("1084=3", "DisplayMethod (1084) '3' is not offered; leave it out"),
        ("1100=4|1102=9.50", "TriggerType (1100)"),
        ("1629=30", "ExposureDuration (1629)"),
        ("2362=GROUP1", "SelfMatchPreventionID (2362)"),
    ],
)
def test_a_term_that_is_not_offered_is_never_ignored(harness, given, words):
    [reject] = harness.request("BROKER1", f"35=D|11=A|{given}", 39, 58)
    assert reject.startswith("39=8") and words in reject
    harness.enter_orders("BROKER1", "11=B")
    [reject] = harness.request("BROKER1", f"35=G|11=C|41=B|{given}", 35, 58)
    assert reject.startswith("35=9") and words in reject


def test_an_older_session_that_ignores_unknown_tags_still_heeds_them():
    harness = ExchangeHarness(sessions=[{"comp_id": "BROKER1", "unknown_tags": "ignore"}])
    assert harness.request("BROKER1", "35=D|11=A|38=500|1138=200", 111) == ["111=200"]
    assert harness.request("BROKER1", "35=D|11=B|1100=4", 39) == ["39=8"]


def test_a_request_may_give_only_the_order_id(harness):
    def request(text):
        return harness.request("BROKER1", text, 35, 11, 41, 150, 39, 102)

    [order_id] = harness.request("BROKER1", "35=D|11=A|38=300", 37)
    assert harness.request("BROKER2", f"35=F|11=X|{order_id}|{CANCEL}", 102) == ["102=1"]
    assert request(f"35=G|11=B|{order_id}|38=200") == ["35=8|11=B|41=A|150=5|39=0"]
    assert request(f"35=H|{order_id}|55=ABCD|54=1") == ["35=8|11=B|150=I|39=0"]
    assert request(f"35=F|11=C|{order_id}|{CANCEL}") == ["35=8|11=C|41=B|150=4|39=4"]
    assert request(f"35=F|11=D|{order_id}|{CANCEL}") == ["35=9|11=D|41=B|39=4|102=0"]
    assert request(f"35=H|{order_id}|55=ABCD|54=1") == ["35=8|11=B|150=I|39=4"]
    assert request(f"35=F|11=E|37=x|{CANCEL}") == ["35=9|11=E|41=NONE|39=8|102=1"]
    assert request("35=H|37=999|55=ABCD|54=1") == ["35=8|11=NONE|150=I|39=8"]


@pytest.mark.parametrize(("text", "tag"), [("35=F|11=C", 41), ("35=H|55=ABCD|54=1", 11)])
def test_a_request_must_name_its_order(harness, text, tag):
    for _ in range(2):
        assert harness.request("BROKER1", text, 35, 371, 373) == [f"35=3|371={tag}|373=1"]


@pytest.mark.parametrize("version", VERSIONS)
def test_a_suffix_that_the_dictionary_lacks_joins_the_symbol(version):
    symbols = [{"symbol": name, "previous_close": "10.00"} for name in ("BRK.A", "NEW.WI")]
    harness = ExchangeHarness(version, symbols=symbols)
    harness.log_on("DROP1", version="4.4")
    assert harness.request("BROKER1", "35=D|11=A|55=BRK|65=A", 39, 55, 65) == ["39=0|55=BRK.A"]
    assert harness.request("BROKER1", "35=D|11=B|55=NEW|65=WI", 55, 65) == ["55=NEW|65=WI"]
    assert harness.receive_fields("DROP1", 55, 65) == ["55=BRK|65=A", "55=NEW|65=WI"]


@pytest.mark.parametrize("version", ["4.2", "4.4", *VERSIONS])
def test_values_of_later_versions_reach_no_drop_copy(harness, version):
    harness.log_on("DROP1", version=version)
    for given in ("54=H", "40=Q", "59=9", "59=B", "201=3|202=10"):
        assert harness.request("BROKER1", f"35=D|11=A|{given}", 39) == ["39=8"]
    assert len(harness.receive("DROP1")) == 5


@pytest.mark.parametrize(
    ("version", "flag"), [("5.0", ""), ("5.0SP1", "|851=4"), ("5.0SP2", "|851=4")]
)
def test_an_auction_fill_is_flagged_since_service_pack_1(version, flag):
    harness = ExchangeHarness(version)
    harness.enter_orders("BROKER1", "11=A|59=7")
    harness.enter_orders("BROKER2", "11=B|59=7|54=2")
    harness.skip_to("16:00:01")
    assert harness.receive_fields("BROKER1", 150, 851) == [f"150=F{flag}"]
