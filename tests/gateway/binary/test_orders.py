"""Orders over the binary gateway: each request, each response, and the FIX drop copy of them."""

from struct import pack

import pytest

from tests.support.binary_harness import (
    GT,
    BinaryHarness,
    add_on,
    instructions,
    message,
    pick,
    px,
)


@pytest.fixture
def harness():
    return BinaryHarness()


@pytest.fixture
def member(harness):
    return harness.trader()


def test_an_ack_repeats_the_order_and_its_add_on(member):
    terms = {"mmid": 7, "desk": b"A", "user_data": b"ACCT-1", "tail": add_on(max_floor=100)}
    (ack,) = member.order(2**64 - 1, 500, "9.99", **terms).receive()
    request = member.wire[-2][1][32:]
    assert ack.frame[32 + 12 : 32 + 65] == request[4:57]
    assert ack.frame[32 + 102 :] == add_on(max_floor=100)
    names = "bits", "leaves", "working", "away", "liquidity", "reason", "ack", "user_data"
    assert pick([ack], *names) == [("ack", instructions(), 500, px("9.99"), 0, "1", 0, 1, "ACCT-1")]


def test_both_sides_of_a_trade_have_one_deal_id_across_the_gateways(harness, member):
    member.order(7, 300, "10.05", user_data=b"U").receive()
    _, fix_fill = harness.request("PILLAR1", "35=D|11=S|54=2|44=10.00", 9483)
    (fill,) = member.receive()
    names = "id", "price", "qty", "cum", "leaves", "liquidity", "participant", "user_data"
    assert pick([fill], *names) == [("fill", 7, px("10.05"), 100, 100, 200, "ASB", 1, "U")]
    assert fix_fill == f"9483={fill.deal}"
    assert pack("<Q", fill.deal)[:4] == bytes([0, 1, 9, 0])


def test_orders_reach_the_book_in_one_order_with_fix(harness, member):
    member.order(1)
    harness.send("BROKER1", "35=D|11=F")
    member.order(2)
    harness.request("BROKER2", "35=D|11=S|54=2|38=200")
    assert harness.open_orders() == {"2"}


def test_a_replace_always_loses_priority_and_a_modify_keeps_it(harness, member):
    first, second, _ = member.order(1, 300).order(2, 300, user_data=b"U").order(3).receive()
    pending, replaced = member.order(4, 200, orig=1).receive()
    assert pick([pending, replaced], "id", "orig", "ack", "qty", "leaves") == [
        ("ack", 4, 1, 6, 200, 300),
        ("ack", 4, 1, 8, 200, 200),
    ]
    assert pending.order_id == first.order_id != replaced.order_id
    assert member.modify(5, 2, 200).modify(6, 5, 100).pick("id", "orig", "ack", "qty", "order_id")[
        1::2
    ] == [
        ("out", 5, 2, 9, 200, second.order_id),
        ("out", 6, 5, 9, 100, second.order_id),
    ]
    harness.enter_orders("BROKER1", "11=S|54=2|38=400")
    assert member.pick("id", "user_data") == [("fill", 6, "U"), ("fill", 3, ""), ("fill", 4, "")]


def test_a_modify_changes_only_the_size_downward_or_a_sales_marking(harness, member):
    ack, _ = member.order(1, side=2).order(2, price="9").receive()
    member.configure(self_trade=2).receive()
    assert member.modify(3, 1, 100, side=3).pick("ack", "side", "order_id")[1] == (
        "out",
        9,
        3,
        ack.order_id,
    )
    member.modify(4, 3, 101).modify(5, 3, 50, side=1).modify(6, 2, 50, side=2).modify(7, 99, 1)
    member.modify(8, 3, 50, locate=1).modify(9, 3, 50, symbol=2)
    assert member.pick("reason", "type") == [
        ("reject", code, 2) for code in (14, 19, 19, 107, 31, 20)
    ]
    assert member.modify(10, 3, 0).pick("id", "orig", "ack", "leaves")[-1] == ("out", 10, 3, 11, 0)
    assert harness.open_orders() == {"2"}


def test_a_cancel_that_waits_for_routed_shares_says_so(harness, member):
    harness.set_away_quote(bid="9.90", ask="10.00")
    member.order(1, 300).cancel(2, 1)
    assert member.pick("ack", "reason", "leaves", "liquidity") == [
        ("ack", 1, 0, 300, "1"),
        ("out", 5, 121, 300),
        ("fill", 200, "X"),
        ("out", 11, 99, 0),
    ]


def test_a_cross_is_offered_only_in_2017(harness, member):
    harness.set_away_quote(bid="9.90", ask="10.10")
    assert member.order(1, side=5, tif=2).pick("leaves") == [("ack", 100), ("fill", 0)]
    later = BinaryHarness(profile="nyse-american-2026").trader()
    assert later.order(1, side=5, tif=2).pick("reason") == [("reject", 19)]


def test_cancels_and_their_rejects(member):
    member.order(1, side=4).receive()
    assert member.cancel(2, 1).pick("id", "orig", "ack", "price", "qty", "leaves", "side") == [
        ("out", 2, 1, 5, px("10"), 100, 100, 4),
        ("out", 2, 1, 11, px("10"), 100, 0, 4),
    ]
    member.cancel(3, 1).cancel(4, 0).order(5, orig=77).modify(6, 1, 50)
    assert member.pick("id", "reason", "type") == [
        ("reject", 3, 107, 3),
        ("reject", 4, 107, 3),
        ("reject", 5, 107, 1),
        ("reject", 6, 107, 2),
    ]


def test_the_exchange_cancels_an_ioc_and_expires_a_day_order(harness, member):
    assert member.order(1, tif=2).pick("ack", "reason", "id") == [
        ("ack", 1, 0, 1),
        ("out", 11, 106, 0),
    ]
    member.order(2).disconnect()
    harness.skip_to("16:01")
    assert harness.connect_binary().log_in().open(GT, 13).pick("orig", "ack")[1:] == [
        ("out", 2, 12)
    ]


def test_a_bulk_cancel_filters_by_symbol_and_side_and_can_block(harness, member):
    member.order(1).order(2, price="11", side=3).order(3, price="50", symbol=2).receive()
    assert member.bulk_cancel(9, 1, symbol=1, side=2).pick("id", "orig", "ack", "reason") == [
        ("out", 9, 0, 4, 137),
        ("out", 9, 2, 11, 111),
    ]
    assert member.bulk_cancel(10, 9).order(4).pick("reason")[-1] == ("reject", 164)
    assert harness.open_orders() == set()
    member.bulk_cancel(11, 0).bulk_cancel(12, 6).bulk_cancel(13, 1, side=3).bulk_cancel(14, 1, 99)
    assert member.pick("reason", "type") == [("reject", code, 4) for code in (136, 136, 19, 20)]


REJECTS = [
    ({"symbol": 0}, 20),
    ({"symbol": 6}, 20),
    ({"mpid": b"BINB"}, 160),
    ({"mpid": b"\x01=\xff"}, 160),
    ({"id": 0}, 11),
    ({"qty": 0}, 14),
    ({"qty": 2**32 - 1}, 14),
    ({"price": "0"}, 16),
    ({"price": "10.00000001"}, 16),
    ({"price": "10.001"}, 16),
    ({"price": "184467440737.095516"}, 16),
    ({"user_data": b"A\x0158=x"}, 167),
    ({"user_data": b"A,B"}, 167),
    ({"desk": b"|"}, 7),
    ({"min_qty": 200}, 29),
    *[({name: 0}, code) for name, code in [("side", 19), ("ord_type", 15), ("tif", 22)]],
    *[({name: 0}, code) for name, code in [("session", 42), ("capacity", 17)]],
    ({"capacity": 4}, 17),
    ({"exec_inst": 10}, 12),
    ({"extended": 5}, 59),
    ({"routing": 9}, 57),
    ({"interest": 5}, 65),
    ({"interest": 4}, 159),
    ({"special": 1}, 56),
    ({"attributed": 2}, 74),
    ({"self_trade": 6}, 54),
    ({"reserved": 1}, 98),
    ({"side": 3, "locate": 1}, 31),
    ({"tail": message(0x0246, b"\0")}, 98),
]


def test_each_wrong_value_has_its_reason_and_a_valid_drop_copy(harness, member):
    harness.log_on("DROP1")
    for given, code in REJECTS:
        terms = {"id": 5} | given
        assert member.order(**terms).pick("id", "reason", "type") == [
            ("reject", terms["id"], code, 1)
        ], given
        assert harness.receive_fields("DROP1", 39) == ["39=8"]


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ({"retail": 1}, 162),
        ({"sub_id": 1}, 54),
        ({"proactive": 2, "exec_inst": 8}, 75),
        ({"instead": 3, "routing": 1}, 161),
        ({"extended": 3}, 59),
        ({"side": 3, "tail": add_on(lender=b"LEND")}, 31),
        ({"tail": message(0x0261, b"\1" + bytes(27))}, 57),
    ],
)
def test_later_values_need_the_2026_edition(member, given, code):
    assert member.order(1, **given).pick("reason") == [("reject", code)]
    later = BinaryHarness(profile="nyse-american-2026")
    later.set_away_quote(bid="9.90", ask="10.10")
    assert later.trader().order(1, **given).pick("ack")[0] == ("ack", 1)


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        (2, [("out", 1, 2, 11, 300, 0)]),
        (3, [("out", 2, 1, 11, 100, 0)]),
        (4, [("out", 1, 2, 14, 100, 200), ("out", 1, 2, 11, 200, 0), ("out", 2, 1, 13, 100, 0)]),
        (5, [("out", 1, 2, 14, 100, 200), ("out", 2, 1, 13, 100, 0)]),
    ],
)
def test_a_self_trade_names_the_other_order(member, mode, expected):
    member.order(1, self_trade=2).order(2, 300, side=2, self_trade=mode)
    assert member.pick("id", "orig", "ack", "qty", "leaves")[2:] == expected


def test_a_billable_cancel_below_a_dollar_has_its_own_types(member):
    member.configure(self_trade=4).order(1, price="0.5", symbol=4).order(
        2, price="0.49", symbol=4, side=2
    )
    assert member.pick("ack", "price")[3:] == [("out", 16, px("0.5")), ("out", 15, px("0.5"))]


def test_a_refill_is_reported_only_to_a_subscriber(harness, member):
    (ack,) = member.order(1, 300, tail=add_on(max_floor=100)).receive()
    harness.enter_orders("BROKER1", "11=A|54=2")
    assert member.configure(updates=1).pick() == [("fill",), ("config",)]
    harness.enter_orders("BROKER1", "11=B|54=2")
    _, refill = member.receive()
    assert pick([refill], "id", "working", "ack") == [("refill", 1, px("10"), 2)]
    assert refill.order_id != ack.order_id


def test_a_bust_and_its_drop_copy_name_the_fill(harness, member):
    harness.log_on("DROP1")
    member.order(1, 300, user_data=b"ACCT", desk=b"D", mmid=3)
    for name in "ABC":
        member.cancel(8, 99).configure().receive() if name == "A" else None
        harness.enter_orders("BROKER1", f"11={name}|54=2")
    fill = member.receive()[1]
    harness.perform("bust", trade_id=fill.deal >> 32)
    (bust,) = member.receive()
    stream_id = member.stream_ids[GT]
    assert pick([bust], "ref_stream", "ref_seq", "deal", "qty") == [
        ("bust", stream_id, fill.seq, fill.deal, 100)
    ]
    copy = next(e for e in harness.receive("DROP1") if e.get(20) == "1" and e[50] == "BINARY1")
    assert copy.select(11, 1, 57, 116, 128) == "11=1|1=ACCT|57=3|116=D|128=BINA"
    assert [divmod(int(copy[tag], 16), 2**64) for tag in (17, 19)] == [
        (stream_id, bust.seq),
        (stream_id, fill.seq),
    ]


def test_a_drop_copy_that_echoes_own_tags_gets_no_binary_bytes():
    binary = {"comp_id": "B", "dialect": "binary", "password": "bumpex", "mpid": "BINA"}
    copy = {"comp_id": "D", "drop_copy": True, "unknown_tags": "echo", "password": "bumpex"}
    harness = BinaryHarness(sessions=[binary, copy | {"dialect": "pillar"}], logged_on=["D"])
    harness.trader("B").order(1).modify(2, 1, 50).cancel(3, 2).cancel(4, 2).bulk_cancel(5, 1)
    assert harness.receive_fields("D", 11, 39) == [
        *(
            "11=1|39=0",
            "11=2|39=M",
            "11=2|39=5",
            "11=3|39=6",
            "11=3|39=4",
            "11=4|39=8",
            "11=5|39=6",
        ),
    ]
