"""How a connection begins and ends."""

import pytest

from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.session.settings import SessionSpec
from tests.support.acceptor_harness import NOW, ORDER, AcceptorHarness, order, report, without_text
from tests.support.wire_text import CLOSED, frame

TERMS = "98=0|108=30|"
LOGON = f"35=A|34=1|49=BROKER1|52={NOW}|56=XASE|{TERMS}"


def above_debug(logs):
    return [(each["event"], each.get("reason")) for each in logs if each["log_level"] != "debug"]


@pytest.mark.parametrize("version", FixVersion)
def test_the_answer_is_in_the_version_of_the_logon(harness, version):
    client = harness.connect(version=version.value.decode())
    terms = TERMS + ("1137=9|" if version is FixVersion.FIX50SP2 else "")
    harness.acceptor.receive(client.connection, client.frame("A", 1, terms))
    answer = frame(f"35=A|34=1|49=XASE|52={NOW}|56=BROKER1|{terms}", version.value.decode())
    assert harness.acceptor.drain() == [(client.connection, answer)]
    assert (harness.session.is_logged_on, harness.session.version) == (True, version)


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("49=BROKER1", "49=NOBODY", "Unknown SenderCompID (49) 'NOBODY'"),
        ("49=BROKER1", "49=\xff\n", r"Unknown SenderCompID (49) '\xff\x0a'"),
        ("56=XASE", "56=XNYS", "TargetCompID (56) is 'XNYS', not 'XASE'"),
        ("14:30:00.000", "14:27:59.999", "SendingTime accuracy problem"),
        ("35=A", "35=0", "The first message must be a Logon"),
        ("98=0", "98=1", "EncryptMethod (98) must be 0"),
        ("108=30", "108=-1", "HeartBtInt (108) must be 0 to 86400"),
        ("108=30", "108=86401", "HeartBtInt (108) must be 0 to 86400"),
        ("108=30|", "", "Required tag missing: HeartBtInt (108)"),
        ("34=1", "34=0", "MsgSeqNum too low, expecting 1 but received 0"),
        ("34=1", "34=-1", "MsgSeqNum (34) is missing, or is not a whole number"),
    ],
)
def test_a_refused_logon_gets_one_logout_and_changes_nothing(logs, harness, right, wrong, cause):
    logout, end = harness.connect().send_bytes(frame(LOGON.replace(right, wrong)) + frame(LOGON))
    ((event, reason),) = above_debug(logs)
    assert (logout, end, event) == (f"35=5|34=1|58={reason}|", CLOSED, "fix_logon_refused")
    assert cause in reason
    session = harness.session
    assert (session.is_logged_on, session.next_in, session.next_out) == (False, 1, 1)


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
@pytest.mark.parametrize(
    "extra", ["553=trader|554=pw|", "464=Y|", "58=Hello|", "1137=7|", "1409=0|", "383=4096|"]
)
def test_what_engines_add_to_a_logon_is_accepted(harness, version, extra):
    assert harness.connect(version=version).send("A", 1, TERMS + extra) == [f"35=A|34=1|{TERMS}"]


def test_fix42_ignores_a_next_expected_number_and_takes_a_later_versions_logout(harness):
    client = harness.connect()
    assert client.send("A", 1, TERMS + "789=1|") == [f"35=A|34=1|{TERMS}"]
    assert client.send("5", 2, "1409=4|789=2|") == ["35=5|34=2|", CLOSED]


def test_every_session_message_reverses_the_logons_routing(harness):
    client, route, back = harness.connect(), "50=DESK|57=TEST|142=NY|", "57=DESK|143=NY|50=TEST|"
    assert client.send("A", 1, route + TERMS) == [f"35=A|34=1|{back}{TERMS}"]
    assert harness.connect().send("A", 1, route + TERMS)[0].startswith(f"35=5|34=1|{back}58=")
    assert client.send("1", 2, "112=X|") == [f"35=0|34=2|{back}112=X|"]
    assert client.send("2", 3, "7=1|16=0|") == [f"35=4|34=1|{back}43=Y|122={NOW}|36=3|123=Y|"]
    assert client.send("5", 4) == [f"35=5|34=3|{back}", CLOSED]
    assert harness.connect().send("A", 5, TERMS) == [f"35=A|34=4|{TERMS}"]


def test_an_unknown_version_is_refused(harness):
    assert harness.connect(version="FIX.4.3").send("A", 1, TERMS) == [
        "35=5|34=1|58=BeginString (8) must be FIX.4.2, FIX.4.4 or FIXT.1.1, not FIX.4.3; "
        "set the client to one of those versions|",
        CLOSED,
    ]


@pytest.mark.parametrize(
    "data", [b"8=FIX.4.2\x0135=A\x01", frame(LOGON + "10=999|"), frame("35=A|")]
)
def test_a_first_message_without_a_readable_comp_id_is_only_logged(logs, harness, data):
    assert harness.connect().send_bytes(data) == [CLOSED]
    assert [event for event, _ in above_debug(logs)] == ["fix_logon_refused"]


def test_a_duplicate_identity_does_not_disturb_the_session(harness):
    first = harness.log_on()
    assert harness.connect().send("A", 1, TERMS + "141=Y|") == [
        "35=5|34=1|58=BROKER1 is already logged on from another connection; "
        "close that one first, or give each client its own session|",
        CLOSED,
    ]
    assert first.send("1", 2, "112=X|") == ["35=0|34=2|112=X|"]


def test_numbers_survive_a_reconnect_and_a_refusal(harness):
    assert harness.log_on().send("5", 2) == ["35=5|34=2|", CLOSED]
    assert harness.connect().send("A", 1, TERMS) == [
        "35=5|34=1|58=MsgSeqNum too low, expecting 3 but received 1; carry on from the expected "
        "number, or reset with ResetSeqNumFlag=Y, or set reset_on_logon or daily_reset for this "
        "session|",
        CLOSED,
    ]
    assert harness.connect().send("A", 3, TERMS) == [f"35=A|34=3|{TERMS}"]


def test_a_reset_starts_both_sides_again_and_forgets_what_was_sent(harness):
    client = harness.log_on()
    client.send("D", 2, ORDER)
    client.disconnect()
    assert harness.connect().send("A", 3, TERMS + "141=Y|") == [
        "35=5|34=1|58=A Logon with 141=Y must have MsgSeqNum 1, not 3; "
        "reset the client's own numbers too, or leave 141 out|",
        CLOSED,
    ]
    client = harness.connect()
    assert client.send("A", 1, TERMS + "141=Y|") == [f"35=A|34=1|{TERMS}141=Y|"]
    client.send("1", 2, "112=X|")
    assert client.send("2", 3, "7=1|16=0|") == [f"35=4|34=1|43=Y|122={NOW}|36=3|123=Y|"]


def test_reset_on_logon_needs_no_flag():
    harness = AcceptorHarness(clients=[SessionSpec("BROKER1", reset_on_logon=True)])
    harness.log_on().disconnect()
    assert harness.connect().send("A", 1, TERMS) == [f"35=A|34=1|{TERMS}"]


def test_a_client_that_stayed_overnight_makes_its_daily_reset_once_in_its_own_time():
    harness = AcceptorHarness(clients=[SessionSpec("BROKER1", daily_reset=True)])
    client = harness.log_on()
    harness.session.start_day()
    assert client.send("5", 2) == ["35=5|34=2|", CLOSED]
    client = harness.connect()
    assert client.send("A", 1, TERMS) == [f"35=A|34=1|{TERMS}"]
    client.disconnect()
    refusal, _ = harness.connect().send("A", 1, TERMS)
    assert "too low" in refusal and refusal.endswith("or set reset_on_logon for this session|")


def test_a_reset_in_mid_connection_also_drops_the_gap(harness):
    client = harness.log_on()
    client.send("D", 3, order("stale"))
    assert client.send("A", 1, TERMS + "141=Y|") == [f"35=A|34=1|{TERMS}141=Y|"]
    assert client.send("D", 2, order("new")) == [f"35=8|34=2|{report('new')}"]


def test_a_second_logon_without_a_reset_ends_the_connection(harness):
    assert without_text(harness.log_on().send("A", 2, TERMS)) == ["35=5|34=2|"]
    assert not harness.session.is_logged_on


def test_the_version_changes_only_while_no_message_is_held_or_with_a_reset(harness):
    harness.log_on().disconnect()
    client = harness.log_on(version="FIX.4.4", seq=2)
    client.send("D", 3, ORDER)
    client.disconnect()
    assert harness.connect().send("A", 4, TERMS) == [
        "35=5|34=1|58=The session holds FIX.4.4 messages; change version with 141=Y|",
        CLOSED,
    ]
    assert harness.connect().send("A", 1, TERMS + "141=Y|") == [f"35=A|34=1|{TERMS}141=Y|"]


def test_a_logon_must_come_in_time(logs, harness):
    client = harness.connect()
    harness.wait(9.999)
    assert client.send_bytes(frame(LOGON)[:20]) == []
    harness.wait(0.001)
    assert client.received() == [CLOSED]
    ((event, reason),) = above_debug(logs)
    assert event == "fix_logon_refused"
    assert reason.startswith("No Logon within 10 s; ") and "fix.logon_timeout_s" in reason


def test_silent_connections_log_nothing_above_debug(logs, harness):
    harness.connect().disconnect()
    lingering = harness.connect()
    harness.wait(10)
    assert lingering.received() == [CLOSED]
    assert above_debug(logs) == []
    assert harness.acceptor.next_wake_ns is None


def test_idle_connections_cannot_lock_a_client_out():
    harness = AcceptorHarness(max_awaiting_logon=2)
    live, oldest, newer = harness.log_on(), harness.connect(), harness.connect()
    harness.log_on("BROKER2")
    assert [each.received() for each in (live, oldest, newer)] == [[], [CLOSED], []]


def test_log_out_all(harness):
    live, waiting = harness.log_on(), harness.connect()
    harness.acceptor.log_out_all("Shutting down")
    assert live.send("5", 2) == ["35=5|34=2|58=Shutting down|", CLOSED]
    assert waiting.received() == [CLOSED]
    assert not harness.session.is_logged_on


def test_a_closed_connection_cannot_touch_its_successor(harness):
    old = harness.log_on()
    old.send("5", 2)
    harness.log_on(seq=3)
    assert old.send("D", 4, ORDER) == []
    old.disconnect()
    assert (harness.session.is_logged_on, harness.session.next_in) == (True, 4)


def test_secrets_are_neither_logged_nor_sent_back(logs, harness):
    secrets = "95=7|96=hunter2|553=me|554=hunter2|"
    answers = []
    for text in (secrets + "925=hunter2|", secrets + "554=hunter2|", secrets + "10=999|", secrets):
        answers += harness.connect(version="FIX.4.4").send("A", 1, TERMS + text)
    assert answers[-1] == f"35=A|34=1|{TERMS}"
    assert len(logs) == 4
    assert "hunter2" not in repr((logs, answers))
