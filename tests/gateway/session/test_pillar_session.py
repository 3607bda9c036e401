"""The pillar dialect's session layer. The expected wire text follows NYSE's FIX specification."""

import pytest

from bumpex.gateway.session.events import SessionTransition
from bumpex.gateway.session.settings import (
    CancelOnDisconnect,
    PillarSessionRules,
    SessionDaySettings,
    SessionSpec,
)
from tests.support.acceptor_harness import NOW, AcceptorHarness, report
from tests.support.wire_text import CLOSED, wire

LOGON_FIELDS = "98=0|108=30|553=PILLAR1|554=hunter2|"


def order(name):
    return f"115=PLRA|11={name}|38=100|40=2|44=10|54=1|55=ABCD|59=0|386=1|336=2|528=A|"


class PillarHarness(AcceptorHarness):
    def __init__(self, spec=None, **rules):
        client = SessionSpec("PILLAR1", is_pillar=True, password=b"hunter2", **spec or {})
        super().__init__(clients=[client], validate=False, pillar=PillarSessionRules(**rules))
        self.transitions, self.handled = [], []
        self.acceptor.state_listeners.append(
            lambda session, transition: self.transitions.append(transition)
        )

    def _on_order(self, session, message):
        self.handled.append((self.clock.elapsed_ns, session.is_throttled))
        super()._on_order(session, message)

    def send_logon(self, seq=1, terms=LOGON_FIELDS, version="FIX.4.2"):
        self.client = self.connect("PILLAR1", version)
        return self.client.send("A", seq, terms)


@pytest.fixture
def pillar():
    harness = PillarHarness()
    harness.send_logon()
    return harness


def strip_text(messages):
    """Removes Text (58), wherever it is in a message."""
    return ["|".join(f for f in each.split("|") if not f.startswith("58=")) for each in messages]


def test_the_answer_to_a_logon_has_the_settings_and_the_next_number_but_no_password():
    assert PillarHarness().send_logon() == [
        "35=A|34=1|98=0|108=30|95=3|96=00T|553=PILLAR1|789=2|1409=0|"
    ]


@pytest.mark.parametrize(
    ("right", "wrong", "status", "cause"),
    [
        ("554=hunter2|", "554=hunter3|", 5, "Password"),
        ("554=hunter2|", "", 5, "Password"),
        ("554=hunter2|", "554=" + "hunter2" * 9 + "|", 5, "Password"),
        ("553=PILLAR1|", "553=hunter2|", 5, "Username"),
        ("108=30|", "108=0|", 4, "1 to 60"),
        ("108=30|", "108=61|", 4, "1 to 60"),
        ("108=30|", "108=30|141=Y|", 4, "141"),
        ("108=30|", "108=30|95=3|96=30T|", 4, "RawData"),
        ("108=30|", "108=30|95=7|96=hunter2|", 4, "RawData"),
        ("108=30|", "108=30|383=100|", 4, "383"),
    ],
)
def test_a_refused_logon_moves_no_number_and_quotes_no_secret(logs, right, wrong, status, cause):
    harness = PillarHarness()
    answers = harness.send_logon(terms=LOGON_FIELDS.replace(right, wrong))
    assert strip_text(answers) == [f"35=5|34=1|1409={status}|789=1|", CLOSED]
    assert cause in answers[0]
    assert "hunter" not in repr((answers, logs))
    assert (harness.session.next_in, harness.session.next_out, harness.transitions) == (1, 1, [])


def test_only_fix42_and_only_a_logon_first():
    harness = PillarHarness()
    assert "must be FIX.4.2" in harness.send_logon(version="FIX.4.4")[0]
    assert harness.connect("PILLAR1").send("0", 1) == [CLOSED]


def test_a_reset_can_be_refused_by_a_reject_instead():
    answers = PillarHarness(reset_refusal="reject").send_logon(terms=LOGON_FIELDS + "141=Y|")
    assert strip_text(answers) == ["35=3|34=1|45=1|371=141|372=A|373=5|789=1|", CLOSED]


def test_settings_last_for_the_day_and_cancel_on_disconnect_only_rises():
    harness = PillarHarness(
        {"defaults": SessionDaySettings(CancelOnDisconnect.DAY), "daily_reset": True}
    )
    asked = ["", "95=3|96=21N|", "", "95=3|96=00D|"]
    for seq, (raw_data, in_force) in enumerate(
        zip(asked, ["10T", "21N", "21N", "20D"], strict=True), 1
    ):
        assert f"|96={in_force}|" in harness.send_logon(seq, LOGON_FIELDS + raw_data)[0]
        harness.client.disconnect()
    harness.session.start_day()
    assert harness.send_logon()[0].startswith("35=A|34=1|98=0|108=30|95=3|96=10T|")


def test_lowering_can_be_refused():
    defaults = {"defaults": SessionDaySettings(CancelOnDisconnect.ALL)}
    harness = PillarHarness(defaults, lowering_cancel_on_disconnect="refuse")
    assert "cannot lower" in harness.send_logon(terms=LOGON_FIELDS + "95=3|96=10T|")[0]


def test_a_message_that_is_too_high_is_dropped_and_asked_for_once(pillar):
    assert pillar.client.send("D", 3, order("B")) == ["35=2|34=2|7=2|16=0|"]
    assert pillar.client.send("5", 4) == []
    pillar.client.send("D", 2, "43=Y|" + order("A"))  # It needs no OrigSendingTime.
    assert (pillar.orders, pillar.session.next_in) == (["A"], 3)
    assert pillar.client.send("0", 5) == ["35=2|34=4|7=3|16=0|"]
    pillar.wait(10)
    assert pillar.client.send("0", 6) == ["35=2|34=5|7=3|16=0|"]


def test_a_logon_that_is_too_high_is_answered_and_then_the_gap_asked_for():
    answer, request = PillarHarness().send_logon(7)
    assert "|789=1|" in answer
    assert request == "35=2|34=2|7=1|16=0|"


@pytest.mark.parametrize("asks", [True, False])
def test_a_resend_request_that_is_too_high_is_served(asks):
    harness = PillarHarness(resend_request_reveals_gap=asks)
    harness.send_logon()
    fill = f"35=4|34=1|43=Y|122={NOW}|36=2|123=Y|"
    assert harness.client.send("2", 9, "7=1|16=0|") == [fill] + ["35=2|34=2|7=2|16=0|"] * asks


@pytest.mark.parametrize(("msg_type", "body"), [("0", ""), ("2", "7=1|16=0|")])
def test_too_low_draws_a_reject_and_no_logout(pillar, msg_type, body):
    assert pillar.client.send(msg_type, 1, "43=Y|" + body) == []
    answers = pillar.client.send(msg_type, 1, body)
    assert strip_text(answers) == [f"35=3|34=2|45=1|372={msg_type}|373=99|789=2|", CLOSED]
    assert strip_text(pillar.send_logon(1)) == ["35=3|34=3|45=1|372=A|373=99|789=2|", CLOSED]
    assert pillar.send_logon(2)[0].startswith("35=A|34=4|")
    assert pillar.transitions == [
        SessionTransition.LOGGED_ON,
        SessionTransition.FORCED_OUT,
        SessionTransition.LOGGED_ON,
    ]


def test_a_duplicate_logon_that_is_too_low_gets_no_reply(pillar):
    pillar.client.send("5", 2, "")
    assert pillar.send_logon(1, f"43=Y|{LOGON_FIELDS}") == [CLOSED]


def test_a_password_sent_as_the_username_is_masked():
    harness, events = PillarHarness(), []
    harness.acceptor.tap.subscribe(events.append, messages=True)
    harness.send_logon(terms="98=0|108=30|553=hunter2|554=PILLAR1|")
    assert b"\x01553=***\x01554=***\x01" in events[0].data
    assert "hunter2" not in repr(events)


def test_a_sequence_reset_only_raises_the_number(pillar):
    assert pillar.client.send("4", 99, "123=N|36=10|") == []
    assert pillar.client.send("4", 1, "36=5|") == []
    assert pillar.session.next_in == 10


def test_a_clients_reject_is_taken_like_any_session_message(pillar):
    assert pillar.client.send("3", 2, "45=1|373=5|58=No|") == []
    assert (pillar.session.next_in, pillar.session.counts.rejects) == (3, 0)


def test_a_resend_repeats_no_reject(pillar):
    pillar.client.send("1", 2)
    pillar.client.send("D", 3, order("A"))
    assert pillar.client.send("2", 4, "7=1|16=0|") == [
        f"35=4|34=1|43=Y|122={NOW}|36=3|123=Y|",
        f"35=8|34=3|43=Y|122={NOW}|128=PLRA|{report('A')}",
    ]


@pytest.mark.parametrize(
    ("msg_type", "body", "fault"),
    [
        ("D", order("A").removeprefix("115=PLRA|"), "371=115|372=D|373=1"),
        ("D", order("A" * 21), "371=11|372=D|373=5"),
        ("D", order("A") + "11=B|", "371=11|372=D|373=13"),
        ("D", order("A").replace("336=2|", ""), "371=386|372=D|373=99"),
        ("D", order("A") + "112=X|", "371=112|372=D|373=2"),
        ("1", "112=" + "X" * 21 + "|", "371=112|372=1|373=5"),
        ("H", "11=A|", "372=H|373=11"),
        ("8", "11=A|", "372=8|373=11"),
        ("j", "45=1|", "372=j|373=11"),
    ],
)
def test_rejects(pillar, msg_type, body, fault):
    assert strip_text(pillar.client.send(msg_type, 2, body)) == [f"35=3|34=2|45=2|{fault}|789=3|"]


def test_a_drop_copy_takes_no_orders():
    harness = PillarHarness({"is_drop_copy": True})
    harness.send_logon()
    assert strip_text(harness.client.send("D", 2, order("A"))) == [
        "35=3|34=2|45=2|372=D|373=11|789=3|"
    ]


def test_one_silent_interval_draws_a_test_request_and_a_second_a_logout(pillar):
    pillar.wait(29.999)
    assert pillar.client.received() == []
    pillar.wait(0.001)
    assert pillar.client.received() == ["35=1|34=2|112=TEST-2|"]
    pillar.wait(30)
    assert strip_text(pillar.client.received()) == ["35=5|34=3|1409=4|789=2|", CLOSED]
    assert pillar.transitions[-1] is SessionTransition.CONNECTION_LOST


def test_the_firms_logout_is_answered_with_status_0(pillar):
    assert pillar.client.send("5", 2) == ["35=5|34=2|1409=0|789=3|", CLOSED]
    assert pillar.transitions[-1] is SessionTransition.LOGGED_OUT


def test_the_excess_over_500_in_100_ms_waits_in_order_even_after_a_disconnect(pillar):
    pillar.wait(1)
    for seq in range(2, 1202):
        pillar.acceptor.receive(pillar.client.connection, pillar.client.frame("D", seq, order(seq)))
    pillar.client.disconnect()
    assert (len(pillar.orders), pillar.session.is_logged_on) == (500, True)
    pillar.wait(1)
    assert pillar.orders == [str(seq) for seq in range(2, 1202)]
    ms = 10**6
    expected = [(1000 * ms, False)] * 500 + [(1100 * ms, True)] * 500 + [(1200 * ms, True)] * 200
    assert pillar.handled == expected
    assert (pillar.transitions[-1], pillar.session.is_throttled) == (
        SessionTransition.CONNECTION_LOST,
        False,
    )


def test_the_window_rolls_and_counts_session_messages():
    harness = PillarHarness(throttle_messages=3)
    harness.send_logon()
    harness.wait(0.06)
    harness.client.send("0", 2)
    for seq in (3, 4, 5):
        harness.client.send("D", seq, order(seq))
    harness.wait(1)
    harness.client.send("D", 6, order(6))
    waits = [(ns // 10**6, throttled) for ns, throttled in harness.handled]
    assert waits == [(60, False), (100, True), (160, True), (1060, False)]


def test_the_hundredth_reject_locks_the_session_out_for_a_minute(pillar):
    for seq in range(2, 101):
        assert len(pillar.client.send("1", seq)) == 1
    assert strip_text(pillar.client.send("1", 101))[1:] == ["35=5|34=102|1409=4|789=102|", CLOSED]
    assert pillar.transitions[-1] is SessionTransition.FORCED_OUT
    pillar.wait(59.5)
    assert "Locked out for another 1 s" in pillar.send_logon(102)[0]
    pillar.wait(0.5)
    assert pillar.send_logon(102)[0].startswith("35=A|")
    assert len(pillar.client.send("1", 103)) == 1


def test_the_hundredth_logon_attempt_drops_the_session_too(pillar):
    first = pillar.client
    for _ in range(98):
        assert "already logged on" in pillar.send_logon(2)[0]
    assert "Locked out for 60 s after 100 logon attempts" in pillar.send_logon(2)[0]
    assert first.received()[-1] is CLOSED


def test_a_garbled_message_is_dropped_without_reply(pillar):
    assert pillar.client.send_bytes(pillar.client.frame("0", 2)[:-4] + wire("999|")) == []
    assert pillar.client.send("1", 2, "112=X|") == ["35=0|34=2|112=X|"]


def test_a_burst_is_throttled_alike_when_the_machine_is_slower_than_the_limit():
    harness = PillarHarness(throttle_messages=3)
    harness.send_logon()
    harness.wait(1)
    read_ns, client = harness.clock.now_ns(), harness.client
    for seq in range(2, 7):
        harness.acceptor.receive(client.connection, client.frame("D", seq, order(seq)), read_ns)
        harness.wait(0.2)
    assert [throttled for _, throttled in harness.handled] == [False] * 3 + [True] * 2
