"""An operator's actions on a FIX session, including injected faults, through the exchange."""

import pytest

from bumpex.gateway.session.events import SessionTransition
from bumpex.server.control.operation import OperationRefused
from tests.support.session_harness import SessionHarness
from tests.support.wire_text import CLOSED, complete


@pytest.fixture
def harness():
    harness = SessionHarness()
    assert harness.log_on() == ["35=A|34=1"]
    harness.transitions = []
    harness.exchange.acceptor.state_listeners.append(
        lambda session, change: harness.transitions.append(change)
    )
    yield harness
    harness.exchange.close()


def is_well_formed(message):
    """Whether its BodyLength and CheckSum are right."""
    begin_string, _, body = message[:-7].split(b"\x01", 2)
    return complete(begin_string + b"\x01" + body) == message


def test_both_sequence_numbers_can_be_set(harness):
    assert harness.perform("set_sequence", next_in=50, next_out=70) == []
    harness.set_next_seq(50)
    assert harness.order("A") == ["35=8|34=70|11=A"]
    assert harness.request("35=2|7=1|16=0") == ["35=4|34=1|43=Y|36=70", "35=8|34=70|43=Y|11=A"]


def test_a_reused_sequence_number_resends_its_new_message(harness):
    for name in "ABC":
        harness.order(name)
    harness.perform("set_sequence", next_out=3)
    assert harness.order("D") == ["35=8|34=3|11=D"]
    assert harness.request("35=2|7=2|16=0") == ["35=8|34=2|43=Y|11=A", "35=8|34=3|43=Y|11=D"]


def test_setting_the_inbound_number_forgets_an_open_gap(harness):
    harness.set_next_seq(9)
    assert harness.order("A") == ["35=2|34=2|7=2|16=0"]
    harness.perform("set_sequence", next_in=3)
    harness.set_next_seq(3)
    assert harness.order("B") == ["35=8|34=3|11=B"]


def test_log_out_and_drop_line(harness):
    assert harness.perform("log_out") == ["35=5|34=2"]
    assert harness.request("35=5") == [CLOSED]
    harness.log_on()
    assert harness.perform("drop_line") == [CLOSED]
    assert harness.transitions == [
        SessionTransition.FORCED_OUT,
        SessionTransition.LOGGED_ON,
        SessionTransition.CONNECTION_LOST,
    ]
    with pytest.raises(OperationRefused, match="BROKER1 is not logged on"):
        harness.perform("drop_line")


def test_a_logout_that_waits_serves_a_resend_and_does_not_answer_the_clients_logout(harness):
    assert harness.perform("log_out", wait="2s") == ["35=5|34=2"]
    assert harness.request("35=2|7=1|16=0") == ["35=4|34=1|43=Y|36=3"]
    assert harness.request("35=5") == [CLOSED]
    assert harness.log_on() == ["35=A|34=3"]
    harness.perform("log_out", wait="2s")
    assert (harness.wait(1.9), harness.wait(0.2)) == ([], [CLOSED])


def test_a_disconnect_is_announced_after_the_order_that_was_in_the_delay(harness):
    open_orders = harness.exchange.order_entry.registry.by_ref
    seen = []
    harness.exchange.acceptor.state_listeners.append(
        lambda session, change: seen.append(len(open_orders))
    )
    harness.send_bytes(harness.encode("35=D|11=A"))
    harness.disconnect()
    assert (harness.wait(0.001), seen) == (["35=8|34=2|11=A", CLOSED], [1])


def test_skip_sequence(harness):
    harness.perform("skip_sequence", count=2)
    assert harness.order("A") == ["35=8|34=4|11=A"]
    assert harness.request("35=2|7=2|16=3") == ["35=4|34=2|43=Y|36=4"]


def test_repeat_report(harness):
    with pytest.raises(OperationRefused, match="has no report"):
        harness.perform("repeat_report")
    harness.order("A")
    harness.order("B")
    for _ in range(10):
        harness.request("35=1|112=X")
    assert harness.perform("repeat_report") == ["35=8|34=3|43=Y|11=B"]
    assert harness.perform("repeat_report", seq=2, poss_resend=True) == ["35=8|34=14|97=Y|11=A"]
    harness.perform("repeat_report", poss_resend=True)
    assert harness.raw[0].count(b"\x0197=") == 1
    with pytest.raises(OperationRefused, match="message 4 is not a report"):
        harness.perform("repeat_report", seq=4)


@pytest.mark.parametrize("part", ["checksum", "length"])
def test_garble(harness, part):
    harness.perform("garble", part=part, msg_type=8)
    well_formed = []
    for text in ("35=1|112=X", "35=D|11=A", "35=2|7=3|16=3"):
        harness.request(text)
        well_formed += map(is_well_formed, harness.raw)
    assert well_formed == [True, False, True]


def test_what_is_withheld_is_recovered_by_a_resend(harness):
    harness.perform("withhold")
    assert (harness.order("A"), harness.order("B")) == ([], ["35=8|34=3|11=B"])
    assert harness.request("35=2|7=2|16=2") == ["35=8|34=2|43=Y|11=A"]


def test_lose_inbound(harness):
    harness.perform("lose_inbound", count=2)
    assert [harness.order(name) for name in "ABC"] == [[], [], ["35=2|34=2|7=2|16=0"]]


def test_held_input_waits_in_order_until_it_is_released(harness):
    harness.perform("hold_inbound", msg_type="D")
    assert harness.request("35=1|112=X") == ["35=0|34=2|112=X"]
    assert harness.order("A") + harness.request("35=1|112=Y") + harness.wait(5) == []
    assert harness.perform("clear_faults") == ["35=8|34=3|11=A", "35=0|34=4|112=Y"]


def test_held_input_does_not_keep_a_disconnected_session_logged_on(harness):
    harness.perform("hold_inbound")
    harness.order("A")
    harness.disconnect()
    assert harness.wait(0.001) == ["35=8|34=2|11=A", CLOSED]


def test_silence_holds_reports_and_sends_no_heartbeat(harness):
    harness.perform("go_silent", duration="50s")
    assert harness.order("A") + harness.wait(25) + harness.request("35=0") + harness.wait(24) == []
    assert harness.wait(1) == ["35=8|34=2|11=A"]


def test_silence_ends_with_the_connection(harness):
    harness.perform("go_silent")
    assert harness.order("A") + harness.request("35=5") == [CLOSED]
    assert harness.log_on() == ["35=A|34=4"]


def test_a_late_answer_is_late_by_exactly_that_much_and_keeps_its_place(harness):
    harness.perform("answer_late", delay="250ms", count=1)
    harness.send_bytes(harness.encode("35=D|11=A") + harness.encode("35=1|112=X"))
    assert harness.wait(0.250_699) == []
    assert harness.wait(0.000_001) == ["35=8|34=2|11=A", "35=0|34=3|112=X"]
    assert harness.order("B") == ["35=8|34=4|11=B"]


def test_clear_faults(harness):
    harness.perform("answer_late", delay="1h")
    harness.order("A")
    for step in ("garble", "withhold", "lose_inbound", "go_silent"):
        harness.perform(step)
    assert len(harness.session.faults.active_names(harness.clock.time_ns)) == 5
    assert harness.perform("clear_faults") == ["35=8|34=2|11=A"]
    assert harness.order("B") == ["35=8|34=3|11=B"]


def test_held_output_is_bounded():
    harness = SessionHarness(fix={"max_backlog_bytes": 65_536})
    harness.log_on()
    harness.perform("go_silent")
    assert [harness.request(f"35=1|112={'X' * 30_000}") for _ in range(3)] == [[], [], [CLOSED]]


def test_send_test_request_and_send_resend_request(harness):
    assert harness.perform("send_test_request", id="PING") == ["35=1|34=2|112=PING"]
    assert harness.perform("send_resend_request", begin=1, end=1) == ["35=2|34=3|7=1|16=1"]


def test_a_standard_session_can_have_a_password():
    harness = SessionHarness(sessions=[{"comp_id": "BROKER1", "password": "hunter2"}])
    assert harness.log_on("98=0|108=30|554=hunter3", "4.4") == ["35=5|34=1", CLOSED]
    assert harness.log_on("98=0|108=30|95=7|96=hunter2", seq=1) == ["35=A|34=1"]


def test_a_standard_drop_copy_takes_no_orders():
    harness = SessionHarness(sessions=[{"comp_id": "BROKER1", "drop_copy": True}])
    harness.log_on()
    assert harness.order("A") == ["35=j|34=2"]
