"""Binary sessions across a kill, and the operator's actions and views on them."""

import json

import pytest

from bumpex.feeds.reading import FeedReader
from bumpex.server.control.message_search import MessageQuery, search_messages
from bumpex.server.control.operation import OperationRefused
from bumpex.server.control.session_views import read_message_log, sessions_view
from tests.support.binary_harness import GT, REF, TG, BinaryHarness, BinaryRestartHarness, login


def read_all(harness, stream):
    member = harness.connect_binary().log_in().open(stream, 1)
    harness.wait(0.05)
    frames = [each.frame for each in member.receive()[1:]]
    member.disconnect()
    return frames


def test_after_a_kill_the_streams_are_the_same_and_the_orders_go_on(tmp_path):
    harness = BinaryRestartHarness(tmp_path)
    member = harness.trader().configure(rejects=1, updates=1).order(1, 500, user_data=b"U")
    member.modify(2, 1, 400)
    for number in range(10, 310):  # So many that some move from the log to the database.
        member.order(number, 1, side=2).receive()
    fill = next(each for each in member.open(GT, 100, 110).receive() if each.kind == "fill")
    told = {frame for is_inbound, frame in member.wire if not is_inbound and frame[1] == 9}
    member.disconnect()
    before = read_all(harness, GT), read_all(harness, REF)
    harness.crash()

    assert (read_all(harness, GT), read_all(harness, REF)) == before
    assert told < set(before[0])
    back = harness.trader()
    assert (back.stream_ids, back.next_seq) == (member.stream_ids, member.next_seq)
    assert back.modify(3, 2, 350).pick("leaves", "user_data")[-1] == ("out", 50, "U")
    harness.perform("bust", trade_id=fill.deal >> 32)
    assert ("bust", fill.seq) in back.pick("ref_seq")
    harness.stop()


def test_a_request_that_the_kill_undid_is_expected_again(tmp_path):
    harness = BinaryRestartHarness(tmp_path)
    member = harness.trader().configure(cod=2).order(1)
    member.receive()
    member.order(2)
    harness.crash_before_commit()
    back = harness.connect_binary().log_in()
    assert back.advertised[TG] == 3
    assert back.open(GT, 11).pick("id", "orig", "reason") == [
        ("opened",),
        ("ack", 1, 0, 0),
        ("out", 0, 1, 126),
    ]
    harness.stop()


def test_a_symbol_id_is_the_feeds_symbol_index():
    harness = BinaryHarness(auto_list=True)
    harness.enter_orders("BROKER1", "11=A|55=NEWCO", "11=B|55=BAC|65=PRA")
    harness.packets.clear()
    harness.skip_to("10:00", days=1)
    reader = FeedReader("xdp")
    messages = [each for _, packet in harness.packets["xdp"] for each in reader.read(packet)]
    mappings = [each.fields for each in messages if "Symbol" in each.fields]
    member = harness.connect_binary().log_in().open(REF, 1, 8)
    assert member.pick("symbol", "name")[1:-1] == [
        ("symbol", each["SymbolIndex"], each["Symbol"].rstrip("\0")) for each in mappings
    ]
    assert member.open(GT).open(TG).order(1, symbol=7).pick("ack")[-1] == ("ack", 1)
    assert harness.exchange.engine.markets["BAC.PRA"].orders


def test_injected_faults_act_on_sequenced_messages():
    harness = BinaryHarness()
    member = harness.trader()
    harness.perform("withhold", session="BINARY1")
    harness.wait(1.5)
    assert member.order(1).order(2).pick("seq") == [("ack", 11)]
    assert member.open(GT, 10).pick("seq")[1:] == [("ack", 10), ("ack", 11)]

    harness.perform("repeat_report", session="BINARY1")
    assert member.pick("seq") == [("ack", 11)]

    harness.perform("reject_next", session="BINARY1")
    assert member.order(3).pick("reason") == [("reject", 76)]

    harness.perform("hold_inbound", session="BINARY1", msg_type="F")
    assert member.order(4).cancel(5, 4).order(6).pick("id") == [("ack", 4)]
    harness.perform("clear_faults", session="BINARY1")
    assert member.pick("id") == [("out", 5), ("out", 5), ("ack", 6)]

    harness.perform("go_silent", session="BINARY1", duration="2s")
    member.order(7)
    harness.wait(1.9)
    assert member.receive(with_heartbeats=True) == []
    harness.wait(0.2)
    assert member.pick("id") == [("ack", 7)]

    harness.perform("lose_inbound", session="BINARY1")
    assert member.heartbeat().order(8).order(9).pick("status") == [("closed", 82)]
    harness.perform("drop_line", session="BINARY1")
    assert (member.receive(), member.is_closed) == ([], True)


@pytest.mark.parametrize(
    ("step", "fields"),
    [
        ("garble", {}),
        ("skip_sequence", {}),
        ("send_test_request", {}),
        ("send_resend_request", {}),
        ("set_sequence", {"next_in": 5, "next_out": 5}),
        ("repeat_report", {"poss_resend": True}),
    ],
)
def test_an_action_that_means_nothing_on_a_stream_is_refused(step, fields):
    harness = BinaryHarness()
    member = harness.trader().order(1)
    member.receive()
    with pytest.raises(OperationRefused, match="BINARY1 is a binary session"):
        harness.perform(step, session="BINARY1", **fields)
    assert member.order(2).pick("seq") == [("ack", 11)]


def test_a_firm_that_never_reads_is_dropped_at_the_backlog_limit():
    harness = BinaryHarness(fix={"max_backlog_bytes": 65_536, "pillar": {"throttle_window_ms": 0}})
    member = harness.trader()
    harness.exchange.binary.pause_writing(member.connection)
    for number in range(1, 600):
        member.order(number)
    member.receive()
    assert member.is_closed
    assert harness.connect_binary().log_in().advertised[TG] == 65_536 // 134 + 2


def search(harness, **query):
    pages = search_messages(harness.exchange, MessageQuery(**query))
    try:
        while True:
            next(pages)
    except StopIteration as end:
        return json.loads(end.value)["messages"]


def test_the_message_view_names_every_field_and_hides_the_password():
    harness = BinaryHarness()
    harness.connect_binary().send(login(password="secret")).receive()
    harness.trader().open(REF, 1).order(7, price="9.5", user_data=b"U").receive()
    order, ack = search(harness, search="|ClOrdID=7|")
    assert (order["name"], order["seq"], ack["name"], ack["seq"]) == ("NewOrder", 1, "OrderAck", 10)
    named = {each["name"]: each["value"] for each in order["fields"]}
    assert (named["Price"], named["Side"], named["MPID"]) == ("9.50", "1", "BINA")
    shown = search(harness, session="BINARY1", heartbeats=False)
    assert "StreamAvail" not in {each["name"] for each in shown}
    assert "'MaxOrderPrice', 'value': '2147.48'" in str(shown)
    log = b"".join(read_message_log(harness.exchange, "BINARY1")[1]).decode()
    assert "35=Login\x01" in log
    assert not any(text in log + str(shown) for text in ("secret", b"secret".hex()))
    state = next(each for each in sessions_view(harness.exchange) if each.comp_id == "BINARY1")
    assert (state.dialect, state.state, state.next_in, state.next_out) == (
        "binary",
        "logged_on",
        2,
        11,
    )
