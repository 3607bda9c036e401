"""What the pillar dialect's reports carry."""

import struct

import pytest

from bumpex.config.loader import SettingsError
from tests.support.exchange_harness import ExchangeHarness


def test_an_ack_returns_every_tag_but_the_text():
    harness = ExchangeHarness()
    given = "11=A|1=ACCT|38=500|111=100|114=N|54=5|7928=O|20001=1|20003=1|336=5|528=R"
    harness.send("PILLAR1", f"35=D|{given}|50=MM1|116=DESK|58=hello")
    (ack,) = harness.receive("PILLAR1")
    expected = f"{given}|50=PILLAR1|57=MM1|116=DESK|128=PLRA|20=0|31=0|32=0|151=500|14=0|386=1"
    expected += "|20004=10.00|20005=0|20006=0|9730=1|60=20170724-14:00:00.001"
    assert {f"{tag}={value}" for tag, value in ack.pairs} >= set(expected.split("|"))
    assert {58, 6, 115}.isdisjoint(ack)
    assert (ack[20009][:-6], ack[20010][:-6]) == (ack[52], ack[60])


def test_an_ack_says_when_the_working_price_is_not_the_display_price():
    harness = ExchangeHarness()
    harness.set_away_quote(bid="9.95", ask="10.00")
    assert harness.request("PILLAR1", "35=D|11=A|44=10.02|9303=N", 20004, 20006, 9730) == [
        "20004=10.00|20006=1|9730=1"
    ]
    assert harness.request("PILLAR1", "35=D|11=B|44=9.99", 20006, 9730) == ["20006=0|9730=0"]


def test_both_sides_share_the_deal_id_of_the_worked_example():
    harness = ExchangeHarness()
    harness.enter_orders("PILLAR1", "11=B|38=500|50=MM1")
    harness.enter_orders("PILLAR2", *(f"11=S{n}|54=2" for n in range(4)))
    tags = (39, 30, 9483, 9730, 20008)
    taker = harness.request("PILLAR2", "35=D|11=S|54=2", *tags)[-1]
    assert taker == "39=2|30=XASE|9483=21475426560|9730=R|20008=1"
    assert (
        harness.receive_fields("PILLAR1", *tags)[-1]
        == "39=2|30=XASE|9483=21475426560|9730=ASB|20008=2"
    )
    harness.perform("bust", trade_id=5)
    assert harness.receive_fields("PILLAR2", 20, 32, 31, 14, 9483) == [
        "20=1|32=100|31=10.00|14=0|9483=21475426560"
    ]


@pytest.mark.parametrize(
    ("resting", "incoming", "codes"),
    [
        ("18=N", "18=N", ["AND", "RND"]),
        ("18=M|44=10.05", "18=M|44=9.95", ["AML", "RML"]),
        ("40=P|18=R|9416=D", "44=9.95|9303=N", ["AND", "R"]),
        ("55=PENNY|44=0.50", "55=PENNY|44=0.50", ["AZ", "RZ"]),
        ("18=N", "59=3", ["AND", "RI"]),
        ("55=PENNY|44=0.50", "55=PENNY|44=0.50|59=3", ["AZ", "RIZ"]),
        ("55=PENNY|44=0.50|18=N", "55=PENNY|44=0.50|18=N", ["ANZ", "RNZ"]),
        ("18=M|44=10.05", "18=M|44=9.95|59=3", ["AML", "RML"]),
    ],
)
def test_liquidity_indicators(resting, incoming, codes):
    harness = ExchangeHarness()
    harness.set_away_quote(bid="9.95", ask="10.05")
    harness.enter_orders("PILLAR1", f"11=B|{resting}")
    harness.send("PILLAR2", f"35=D|11=S|54=2|{incoming}")
    assert [harness.receive(name)[-1][9730] for name in ("PILLAR1", "PILLAR2")] == codes


def test_a_config_can_correct_a_liquidity_indicator():
    harness = ExchangeHarness(fix={"pillar": {"liquidity": {"remove": "RX"}}})
    harness.enter_orders("PILLAR1", "11=B|18=N")
    harness.send("PILLAR2", "35=D|11=S|54=2")
    assert [harness.receive(name)[-1][9730] for name in ("PILLAR1", "PILLAR2")] == ["AND", "RX"]


@pytest.mark.parametrize("codes", ["", "ADDED", "A\x01", ["A"], ["A", 1], 1])
def test_a_bad_liquidity_indicator_is_refused_by_name(codes):
    with pytest.raises(SettingsError, match=r"fix\.pillar\.liquidity\.add: "):
        ExchangeHarness(fix={"pillar": {"liquidity": {"add": codes}}})


def test_the_closing_auction_and_the_end_of_the_core_session():
    harness = ExchangeHarness(time="15:48:00")
    harness.enter_orders("PILLAR1", "11=M|40=1|44=|59=7", "11=L|54=2|59=7", "11=D|44=9.50")
    while harness.exchange.step_toward(harness.clock.time_ns + 721 * 10**9):
        pass
    assert sorted(harness.receive_fields("PILLAR1", 11, 150, 9730, 58)) == [
        "11=D|150=3|58=R104: Done for Day",
        "11=L|150=2|9730=CL",
        "11=M|150=2|9730=C",
    ]


def test_a_cancel_that_waits_for_routed_shares_says_so():
    harness = ExchangeHarness()
    harness.set_away_quote(bid="9.95", ask="10.00")
    harness.send("PILLAR1", "35=D|11=A|38=300")
    assert harness.request("PILLAR1", "35=F|11=C|41=A", 11, 39, 30, 9730, 58)[1:] == [
        "11=C|39=6|58=R121: Pending Cancel - Routed Interest",
        "11=A|39=1|30=XASE|9730=X",
        "11=C|39=4|58=R099: UROUT",
    ]


def test_a_modify_keeps_the_order_id_and_a_replace_does_not():
    harness, tags = ExchangeHarness(), (150, 39, 11, 41, 37, 38)
    harness.enter_orders("PILLAR1", "11=A|38=300")
    assert harness.request("PILLAR1", "35=G|11=B|41=A|38=200", *tags) == [
        "150=M|39=M|11=B|41=A|37=1|38=200",
        "150=5|39=5|11=B|41=A|37=1|38=200",
    ]
    assert harness.request("PILLAR1", "35=G|11=C|41=B|38=400", *tags) == [
        "150=E|39=E|11=C|41=B|37=1|38=400",
        "150=5|39=5|11=C|41=B|37=2|38=400",
    ]
    assert harness.request("PILLAR1", "35=G|11=D|41=C|38=0", 150) == ["150=M", "150=4"]


@pytest.mark.parametrize(
    ("change", "is_modify"),
    [
        ("38=200", True),
        ("38=200|44=010.0|20001=0", True),
        ("54=5|114=N", True),
        ("38=300", False),
        ("1=OTHER", False),
        ("528=P", False),
        ("38=200|1=0", False),
        ("38=200|528=P", False),
        ("38=200|116=DESK", False),
    ],
)
def test_only_a_modify_keeps_its_place_in_the_queue(change, is_modify):
    harness = ExchangeHarness()
    harness.enter_orders("PILLAR1", "11=A|54=2|38=300", "11=BEHIND|54=2")
    assert harness.request("PILLAR1", f"35=G|11=B|41=A|54=2|38=300|{change}", 150, 37) == (
        ["150=M|37=1", "150=5|37=1"] if is_modify else ["150=E|37=1", "150=5|37=3"]
    )
    harness.enter_orders("PILLAR2", "11=BUY")
    assert harness.receive_fields("PILLAR1", 11, 32) == [
        f"11={'B' if is_modify else 'BEHIND'}|32=100"
    ]


def test_a_standard_replace_that_changes_only_the_account_keeps_its_order_id():
    harness = ExchangeHarness()
    harness.enter_orders("BROKER1", "11=A")
    assert harness.request("BROKER1", "35=G|11=B|41=A|1=OTHER", 150, 37) == ["150=5|37=1"]


def test_a_blocked_mpid_may_modify_but_not_replace():
    harness = ExchangeHarness()
    harness.enter_orders("PILLAR1", "11=A|54=2")
    harness.request("PILLAR1", "35=F|11=BLOCK|37=10")
    assert harness.request("PILLAR1", "35=G|11=B|41=A|54=2", 35, 58) == [
        "35=9|58=R164: MPID Blocked"
    ]
    assert harness.request("PILLAR1", "35=G|11=C|41=A|54=5|114=N", 150) == ["150=M", "150=5"]


def test_pending_reports_can_be_limited_to_requests_that_wait():
    harness = ExchangeHarness(fix={"pillar": {"pending_reports": "held"}})
    harness.enter_orders("PILLAR1", "11=A")
    assert harness.request("PILLAR1", "35=F|11=C|41=A", 150) == ["150=4"]


@pytest.mark.parametrize(("raw_data", "more"), [("00T", []), ("01T", ["150=0|37=3|20007=2"])])
def test_priority_update_acks(raw_data, more):
    harness = ExchangeHarness()
    harness.log_on("PILLAR1", raw_data)
    harness.enter_orders("PILLAR1", "11=A|38=500|111=100")
    harness.enter_orders("BROKER1", "11=S|54=2")
    assert harness.receive_fields("PILLAR1", 150, 37, 20007) == ["150=1|37=1", *more]


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("N", ["11=S|150=4|32=0|31=0|151=0"]),
        ("D", ["11=S|150=C|32=100|31=10.00|151=0", "11=B|150=C|32=100|31=10.00|151=200"]),
        (
            "C",
            [
                "11=S|150=C|32=100|31=10.00|151=0",
                "11=B|150=C|32=100|31=10.00|151=200",
                "11=B|150=4|32=0|31=0|151=0",
            ],
        ),
    ],
)
def test_self_trade_prevention(mode, expected):
    harness = ExchangeHarness()
    harness.enter_orders("PILLAR1", "11=B|38=300|7928=N")
    sale = f"35=D|11=S|54=2|44=9.99|7928={mode}"
    assert harness.request("PILLAR1", sale, 11, 150, 32, 31, 151)[1:] == expected


def test_the_answer_to_a_throttled_order_is_flagged():
    harness = ExchangeHarness(fix={"pillar": {"throttle_messages": 3}})
    for number in range(4):
        harness.send("PILLAR1", f"35=D|11={number}")
    harness.wait(1)
    flags = harness.receive_fields("PILLAR1", 20005)
    assert (len(flags), flags[0], flags[-1]) == (4, "20005=0", "20005=1")


def test_the_ids_are_those_of_the_proprietary_feed():
    harness = ExchangeHarness()
    harness.enter_orders("PILLAR1", "11=X|44=9.00", "11=B")
    harness.enter_orders("BROKER1", "11=S|54=2")
    (fill,) = harness.receive("PILLAR1")
    # XDP's Order Execution has size 42 and type 103, and its OrderID and TradeID start at byte 16.
    feed = b"".join(packet for _, packet in harness.packets["xdp"])
    order_id, trade_id = struct.unpack_from("<QI", feed, feed.rindex(b"\x2a\x00\x67\x00") + 16)
    assert (int(fill[37]), int(fill[9483]) >> 32) == (order_id, trade_id) == (2, 1)


def test_a_request_in_the_opening_freeze_waits_for_the_auction():
    harness = ExchangeHarness(time="09:29:56")
    harness.enter_orders("PILLAR1", "11=A", "11=B|44=9.99")
    assert harness.request("PILLAR1", "35=G|11=C|41=A|38=200", 39, 58) == [
        "39=E|58=R119: Pending Replace - Imbalance Freeze"
    ]
    harness.request("PILLAR1", "35=F|11=K|37=2")
    harness.wait(5)
    assert harness.receive_fields("PILLAR1", 11, 41, 39) == [
        "11=C|41=A|39=5",
        "11=K|41=B|39=4",
        "11=K|41=C|39=4",
    ]
