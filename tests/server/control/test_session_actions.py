"""An operator's actions on a session, faults on cue among them, through the whole exchange."""

import pytest

from bumpex.gateway.session.events import SessionTransition
from bumpex.server.control.operation import OperationRefused
from tests.support.raw_connection import CLOSED, ORDER, Line
from tests.support.wire_text import complete


@pytest.fixture
def line():
    line = Line()
    assert line.log_on() == ["35=A|34=1"]
    line.changes = []
    line.exchange.acceptor.state_listeners.append(
        lambda session, change: line.changes.append(change)
    )
    yield line
    line.exchange.close()


def is_sound(message):
    begin_string, _, body = message[:-7].split(b"\x01", 2)
    return complete(begin_string + b"\x01" + body) == message


def test_both_numbers_can_be_set(line):
    assert line.act("set_sequence", next_in=50, next_out=70) == []
    line.seq = 50
    assert line.order("A") == ["35=8|34=70|11=A"]
    assert line.ask("2", "7=1|16=0|") == ["35=4|34=1|43=Y|36=70", "35=8|34=70|43=Y|11=A"]


def test_numbers_used_again_resend_as_their_new_messages(line):
    for name in "ABC":
        line.order(name)
    line.act("set_sequence", next_out=3)
    assert line.order("D") == ["35=8|34=3|11=D"]
    assert line.ask("2", "7=2|16=0|") == ["35=8|34=2|43=Y|11=A", "35=8|34=3|43=Y|11=D"]


def test_setting_the_inbound_number_forgets_an_open_gap(line):
    line.seq = 9
    assert line.order("A") == ["35=2|34=2|7=2|16=0"]
    line.act("set_sequence", next_in=3)
    line.seq = 3
    assert line.order("B") == ["35=8|34=3|11=B"]


def test_log_out_and_drop_line(line):
    assert line.act("log_out") == ["35=5|34=2", CLOSED]
    line.log_on()
    assert line.act("drop_line") == [CLOSED]
    assert line.changes == [
        SessionTransition.FORCED_OUT,
        SessionTransition.LOGGED_ON,
        SessionTransition.CONNECTION_LOST,
    ]
    with pytest.raises(OperationRefused, match="BROKER1 is not logged on"):
        line.act("drop_line")


def test_a_logout_that_waits_serves_a_resend_and_does_not_answer_the_answer(line):
    assert line.act("log_out", wait="2s") == ["35=5|34=2"]
    assert line.ask("2", "7=1|16=0|") == ["35=4|34=1|43=Y|36=3"]
    assert line.ask("5") == [CLOSED]
    assert line.log_on() == ["35=A|34=3"]
    line.act("log_out", wait="2s")
    assert (line.wait(1.9), line.wait(0.2)) == ([], [CLOSED])


def test_the_end_of_a_line_is_announced_after_the_order_that_was_in_the_delay(line):
    book = line.exchange.order_entry.registry.by_ref
    seen = []
    line.exchange.acceptor.state_listeners.append(lambda session, change: seen.append(len(book)))
    line.write(line.frame("D", f"11=A|{ORDER}"))
    line.exchange.disconnect(line.connection)
    assert (line.wait(0.001), seen) == (["35=8|34=2|11=A", CLOSED], [1])


def test_skip_sequence(line):
    line.act("skip_sequence", count=2)
    assert line.order("A") == ["35=8|34=4|11=A"]
    assert line.ask("2", "7=2|16=3|") == ["35=4|34=2|43=Y|36=4"]


def test_repeat_report(line):
    with pytest.raises(OperationRefused, match="has no report"):
        line.act("repeat_report")
    line.order("A")
    line.order("B")
    for _ in range(10):
        line.ask("1", "112=X|")
    assert line.act("repeat_report") == ["35=8|34=3|43=Y|11=B"]
    assert line.act("repeat_report", seq=2, poss_resend=True) == ["35=8|34=14|97=Y|11=A"]
    line.act("repeat_report", poss_resend=True)
    assert line.raw[0].count(b"\x0197=") == 1
    with pytest.raises(OperationRefused, match="message 4 is not a report"):
        line.act("repeat_report", seq=4)


@pytest.mark.parametrize("part", ["checksum", "length"])
def test_garble(line, part):
    line.act("garble", part=part, msg_type=8)
    soundness = []
    for msg_type, body in [("1", "112=X|"), ("D", f"11=A|{ORDER}"), ("2", "7=3|16=3|")]:
        line.ask(msg_type, body)
        soundness += map(is_sound, line.raw)
    assert soundness == [True, False, True]


def test_what_is_withheld_is_recovered_by_a_resend(line):
    line.act("withhold")
    assert (line.order("A"), line.order("B")) == ([], ["35=8|34=3|11=B"])
    assert line.ask("2", "7=2|16=2|") == ["35=8|34=2|43=Y|11=A"]


def test_lose_inbound(line):
    line.act("lose_inbound", count=2)
    assert [line.order(name) for name in "ABC"] == [[], [], ["35=2|34=2|7=2|16=0"]]


def test_held_input_waits_in_order_until_it_is_let_go(line):
    line.act("hold_inbound", msg_type="D")
    assert line.ask("1", "112=X|") == ["35=0|34=2|112=X"]
    assert line.order("A") + line.ask("1", "112=Y|") + line.wait(5) == []
    assert line.act("clear_faults") == ["35=8|34=3|11=A", "35=0|34=4|112=Y"]


def test_held_input_does_not_keep_a_dead_line_logged_on(line):
    line.act("hold_inbound")
    line.order("A")
    line.exchange.disconnect(line.connection)
    assert line.wait(0.001) == ["35=8|34=2|11=A", CLOSED]


def test_silence_holds_reports_and_sends_no_heartbeat(line):
    line.act("go_silent", duration="50s")
    assert line.order("A") + line.wait(25) + line.ask("0") + line.wait(24) == []
    assert line.wait(1) == ["35=8|34=2|11=A"]


def test_silence_ends_with_the_line(line):
    line.act("go_silent")
    assert line.order("A") + line.ask("5") == [CLOSED]
    assert line.log_on() == ["35=A|34=4"]


def test_a_late_answer_is_late_by_exactly_that_much_and_keeps_its_place(line):
    line.act("answer_late", delay="250ms", count=1)
    line.write(line.frame("D", f"11=A|{ORDER}") + line.frame("1", "112=X|"))
    assert line.wait(0.250_699) == []
    assert line.wait(0.000_001) == ["35=8|34=2|11=A", "35=0|34=3|112=X"]
    assert line.order("B") == ["35=8|34=4|11=B"]


def test_clear_faults(line):
    line.act("answer_late", delay="1h")
    line.order("A")
    for step in ("garble", "withhold", "lose_inbound", "go_silent"):
        line.act(step)
    assert len(line.session.faults.active_names(line.clock.time_ns)) == 5
    assert line.act("clear_faults") == ["35=8|34=2|11=A"]
    assert line.order("B") == ["35=8|34=3|11=B"]


def test_held_output_is_bounded():
    line = Line(fix={"max_backlog_bytes": 65_536})
    line.log_on()
    line.act("go_silent")
    assert [line.ask("1", f"112={'X' * 30_000}|") for _ in range(3)] == [[], [], [CLOSED]]


def test_requests_on_cue(line):
    assert line.act("send_test_request", id="PING") == ["35=1|34=2|112=PING"]
    assert line.act("send_resend_request", begin=1, end=1) == ["35=2|34=3|7=1|16=1"]


def test_a_standard_session_can_have_a_password():
    line = Line(sessions=[{"comp_id": "BROKER1", "password": "hunter2"}])
    assert line.log_on("98=0|108=30|554=hunter3|", "FIX.4.4") == ["35=5|34=1", CLOSED]
    line.seq = 1
    assert line.log_on("98=0|108=30|95=7|96=hunter2|") == ["35=A|34=1"]


def test_a_standard_drop_copy_takes_no_orders():
    line = Line(sessions=[{"comp_id": "BROKER1", "drop_copy": True}])
    line.log_on()
    assert line.order("A") == ["35=j|34=2"]
