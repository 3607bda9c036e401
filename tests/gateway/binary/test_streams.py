"""The stream layer: login, open and close, replay, heartbeats, the throttle and the lock-out."""

from struct import pack

import pytest

from tests.support.binary_harness import (
    GT,
    REF,
    TG,
    BinaryHarness,
    add_on,
    login,
    message,
    pick,
    px,
)

START_OF_DAY = ["symbol"] * 5 + ["mpv_class", "mpv_levels", "mpid", "config"]


@pytest.fixture
def harness():
    return BinaryHarness()


@pytest.mark.parametrize("fill", [b" ", b"\0"])
def test_a_login_is_answered_after_both_delays_and_three_streams_are_advertised(harness, fill):
    answers = harness.connect_binary().send(login(fill=fill)).receive(with_heartbeats=True)
    assert pick(answers, "status", "stream", "next_seq", "access") == [
        ("login", 0),
        ("avail", TG, 1, 6),
        ("avail", GT, 10, 1),
        ("avail", REF, 10, 1),
    ]
    assert {each.time_us for each in answers} == {700}
    assert answers[0].frame[4:20] == b"BINARY1".ljust(16, fill)
    assert len({each.frame[4:8] for each in answers[1:]}) == 1


@pytest.mark.parametrize(
    ("given", "status"),
    [
        ({"username": "NOBODY"}, 24),
        ({"username": "PILLAR1"}, 24),
        ({"password": "wrong"}, 24),
        ({"password": ""}, 24),
        ({"mic": "XNYS"}, 24),
        ({"version": "1.0"}, 81),
    ],
)
def test_a_bad_login_is_refused_and_closed(harness, given, status):
    member = harness.connect_binary().send(login(**given))
    assert (member.pick("status"), member.is_closed) == ([("login", status)], True)


def test_a_second_login_is_refused_and_leaves_the_first_alone(harness):
    first, second = harness.trader(), harness.connect_binary().send(login())
    assert (second.pick("status"), second.is_closed) == ([("login", 27)], True)
    assert first.send(login()).order(1).pick("status") == [("login", 27), ("ack",)]


def test_a_binary_session_cannot_log_on_over_fix(harness):
    harness.connect("BINARY1")
    (logout,) = harness.request("BINARY1", "35=A|98=0|108=30|553=BINARY1|554=bumpex", 35, 58)
    assert logout == "35=5|58=BINARY1 is a binary session; connect to the binary port"


def test_before_a_login_nothing_opens_and_time_is_limited(harness):
    member = harness.connect_binary().open(GT, 1).close(GT).heartbeat()
    assert member.pick("status") == [("opened", 18), ("closed", 18)]
    harness.wait(5.01)
    assert (member.pick("status"), member.is_closed) == ([("login", 29)], True)
    flood = harness.connect_binary().send(message(0x0204) * 101)
    assert (flood.pick("status"), flood.is_closed) == ([("login", 89)], True)


def test_both_streams_begin_with_the_reference_data(harness):
    member = harness.connect_binary().log_in()
    on_gt, on_ref = (member.open(stream, 1).receive()[1:] for stream in (GT, REF))
    assert [each.kind for each in on_gt] == START_OF_DAY
    assert [each.frame[32:] for each in on_gt] == [each.frame[32:] for each in on_ref]
    assert [each.seq for each in on_ref] == list(range(1, 10))
    assert pick(on_gt[:5:4], "symbol", "name", "mic", "lot", "max_price") == [
        ("symbol", 1, "ABCD", "XASE", 100, px("2147.48")),
        ("symbol", 5, "AWAY", "XNYS", 100, px("2147.48")),
    ]
    assert pick(on_gt[6:], "quoting", "mpid", "mic", "window", "threshold", "status") == [
        ("mpv_levels", px("0.0001")),
        ("mpid", "BINA", 1),
        ("config", "XASE", 100, 500, 0),
    ]
    assert on_gt[6].frame[32 + 86 : 32 + 102] == pack("<QQ", px("1"), px("0.01"))


def test_reference_data_follows_the_edition_the_pilot_and_market_makers():
    maker = {"comp_id": "MM", "dialect": "binary", "password": "bumpex", "mpid": "MMMM"}
    harness = BinaryHarness(
        fix={"pillar": {"edition": "2026"}},
        sessions=[maker | {"market_maker_in": ["*"]}],
        symbols=[{"symbol": "BRK.B", "previous_close": "10", "pilot_group": 2}],
    )
    _, symbol, _, levels, _, mmid, _ = harness.connect_binary("MM").log_in().open(REF, 1).receive()
    assert (symbol.name, symbol.max_price, mmid.mmid) == ("BRK B", 4, 1)
    assert (levels.quoting, levels.mpv_class) == (px("0.05"), symbol.mpv_class)


def test_a_symbol_listed_during_the_day_is_announced_and_trades():
    harness = BinaryHarness(auto_list=True)
    member, away = harness.trader().open(REF), harness.trader("BINARY2")
    away.disconnect()
    member.receive()
    harness.enter_orders("BROKER1", "11=A|55=NEWCO|54=2")
    assert member.pick("stream", "symbol") == [("symbol", GT, 6), ("symbol", REF, 6)]
    assert member.order(1, symbol=6).pick("symbol") == [("ack", 6), ("fill", 6)]
    back = harness.connect_binary("BINARY2").log_in().open(REF, 10)
    assert back.pick("name") == [("opened",), ("symbol", "NEWCO")]


def test_any_range_can_be_read_again_byte_for_byte(harness):
    member = harness.trader()
    live = [each.frame for n in range(1, 451) for each in member.order(n).receive()]
    assert [each.frame for each in member.open(GT, 10).receive()[1:]] == live[:200]
    member.order(451)  # This one comes while the replay is under way.
    harness.wait(0.01)
    assert [each.seq for each in member.receive()] == list(range(210, 461))
    assert member.open(GT, 12, 14).pick("seq") == [
        ("opened", None),
        ("ack", 12),
        ("ack", 13),
        ("closed", None),
    ]
    assert member.order(452).receive() == []
    assert member.open(GT, 0, 2).pick("seq")[1] == ("symbol", 1)


def test_a_range_may_lie_in_the_future(harness):
    member = harness.trader().open(GT, 11, 12).order(1).order(2).order(3)
    assert member.pick("id", "status") == [("opened", 0), ("ack", 2), ("closed", 0)]


def test_a_close_stops_a_replay(harness):
    member = harness.trader()
    for number in range(1, 451):
        member.order(number)
    member.receive()
    member.open(GT, 1).close(GT)
    harness.wait(0.01)
    assert [each.seq for each in member.receive()] == [None, *range(1, 201), None]


def test_gt_grows_while_the_firm_is_away(harness):
    harness.trader().order(1).disconnect()
    harness.enter_orders("BROKER1", "11=S|54=2")
    member = harness.connect_binary().log_in()
    assert (member.advertised[TG], member.advertised[GT]) == (2, 12)
    assert member.open(GT, 11).pick("id") == [("opened",), ("fill", 1)]


def test_a_wrong_open_or_close_is_refused(harness):
    member = harness.connect_binary().log_in()
    member.open(27, 1).open(GT, access=2).open(TG, access=1).open(TG, 2).close(GT).close(27)
    assert member.pick("status", "access") == [
        ("opened", 84, 0),
        ("opened", 54, 0),
        ("opened", 54, 0),
        ("opened", 82, 0),
        ("closed", 85),
        ("closed", 84),
    ]
    assert member.order(1).pick("status") == [("closed", 85)]
    assert harness.open_orders() == set()


def test_a_wrong_seq_closes_tg_and_a_filler_uses_a_number(harness):
    member = harness.trader().request(0x0282)
    member.next_seq += 1
    assert member.order(1).order(2).pick("status") == [("closed", 82), ("closed", 85)]
    member.next_seq = 2
    assert member.open(TG).order(3).pick("id") == [("opened",), ("ack", 3)]


def test_streams_are_advertised_each_second_and_a_silent_firm_is_dropped(harness):
    member = harness.trader().configure(cod=2).order(1)
    member.receive()
    harness.wait(4)
    assert [each.next_seq for each in member.heartbeat().receive(True)] == [3, 12, 11] * 4
    harness.wait(4.9)
    assert (member.receive(), harness.open_orders()) == ([], {"1"})
    harness.wait(0.2)
    assert (member.pick("status"), member.is_closed) == ([("login", 28)], True)
    assert harness.open_orders() == set()


def test_closing_tg_cancels_on_disconnect_but_spares_later_orders(harness):
    member = harness.trader().configure(cod=1).order(1).order(2, tif=4)
    member.receive()
    member.close(TG).open(TG).order(3)
    assert member.pick("orig", "reason") == [
        ("closed",),
        ("out", 1, 126),
        ("opened",),
        ("ack", 0, 0),
    ]
    assert harness.open_orders() == {"2", "3"}


def test_a_configuration_request_is_acknowledged_on_both_streams(harness):
    member = harness.trader().open(REF)
    member.receive()
    names = "stream", "cod", "rejects", "self_trade", "updates", "status"
    assert member.configure(2, 1, 3, 1).pick(*names) == [
        ("config", GT, 2, 1, 3, 1, 1),
        ("config", REF, 2, 1, 3, 1, 1),
    ]
    for wrong in ({"cod": 1}, {"cod": 3}, {"rejects": 2}, {"self_trade": 0}, {"username": "X"}):
        assert member.configure(**{"cod": 2} | wrong).pick(*names)[0] == (
            "config",
            GT,
            2,
            1,
            3,
            1,
            2,
        )
    harness.perform("configure_session", session="BINARY1", self_trade="none")
    assert member.pick("self_trade", "status") == [("config", 1, 0)] * 2


def throttled_trader(access):
    """Its next message is the first that must wait."""
    harness = BinaryHarness(fix={"pillar": {"throttle_messages": 6}})
    member = harness.trader(access=access).order(1).order(2).order(3)
    assert member.pick("throttled") == [("ack", 0)] * 3
    return harness, member


def test_a_throttled_order_waits_and_is_marked():
    harness, member = throttled_trader(access=2)
    assert member.order(4).receive() == []
    harness.wait(0.1)
    assert member.pick("id", "throttled", "time_us") == [("ack", 4, 1, 100_700)]


def test_with_the_reject_preference_only_cancels_and_modifies_pass():
    harness, member = throttled_trader(access=6)
    member.order(4).order(5, orig=1).cancel(6, 2).modify(7, 3, 50)
    harness.wait(0.11)
    assert member.pick("id", "orig", "ack", "reason", "throttled") == [
        ("reject", 4, 78),
        ("reject", 5, 78),
        ("out", 0, 1, 11, 78, 1),
        ("out", 6, 2, 5, 0, 1),
        ("out", 6, 2, 11, 99, 1),
        ("out", 7, 3, 7, 0, 1),
        ("out", 7, 3, 9, 0, 1),
    ]


def test_a_hundred_rejects_or_logins_lock_the_session_out(harness):
    member = harness.trader().configure(cod=2).order(1)
    for _ in range(100):
        member.close(REF)
    assert (member.pick("status")[-1], member.is_closed) == (("login", 89), True)
    assert harness.open_orders() == set()
    assert harness.connect_binary().send(login()).pick("status") == [("login", 89)]
    harness.wait(60)
    statuses = [
        harness.connect_binary().send(login(password="x")).receive()[0].status for _ in range(100)
    ]
    assert statuses == [24] * 99 + [89]
    harness.trader("BINARY2")


def _seq_msg(payload):
    return message(0x0905, bytes(28) + payload)


@pytest.mark.parametrize(
    "data",
    [
        message(0x0999),
        message(0x0202, bytes(17)),
        message(0x0204, b"x"),
        pack("<HH", 0x0204, 0),
        pack("<HH", 0x0905, 65535),
        pack("<HH", 0x0905, 32),
        b"8=FIX.4.2\x01",
        _seq_msg(message(0x0330)),
        _seq_msg(message(0x0240, bytes(24))),
        _seq_msg(message(0x0282) + bytes(24)),
        _seq_msg(message(0x0240, bytes(61)) + add_on()),
        _seq_msg(message(0x0240, bytes(61) + message(0x0999, bytes(37)))),
        _seq_msg(message(0x0240, bytes(61) + message(0x0261, bytes(37)))),
    ],
    ids=lambda data: data[:2].hex() + data[32:36].hex(),
)
def test_an_invalid_message_ends_only_its_own_connection(harness, data):
    other, member = harness.trader("BINARY2"), harness.trader().order(1).send(data).order(2)
    assert (member.pick("status"), member.is_closed) == ([("ack",), ("login", 33)], True)
    assert harness.connect_binary().send(data).pick("status") == [("login", 33)]
    assert other.order(1, side=2).pick("leaves") == [("ack", 100), ("fill", 0)]


def test_a_message_may_come_a_byte_at_a_time_and_half_of_one_does_nothing(harness):
    member = harness.trader()
    member.send, sent = lambda data: sent.append(data), []
    member.order(1)
    member.order(2)
    del member.send
    for byte in sent[0] + sent[1][:-1]:
        member.send(bytes([byte]))
    assert member.pick("id") == [("ack", 1)]
    member.disconnect()
    assert harness.connect_binary().log_in().next_seq == 2


def test_a_new_day_has_new_streams_that_begin_afresh(harness):
    before = harness.trader().configure(cod=2).order(1)
    before.disconnect()
    harness.skip_to("10:00", days=1)
    after = harness.connect_binary().log_in()
    assert after.advertised == {TG: 1, GT: 10, REF: 10}
    assert after.stream_ids[GT] & 0xFFFFFF != before.stream_ids[GT] & 0xFFFFFF
    assert after.open(GT, 9).pick("cod") == [("opened",), ("config", 0)]
