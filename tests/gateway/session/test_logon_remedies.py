"""Each refused Logon names its remedy: in the log, to observers, and in any Logout."""

import pytest

from bumpex.gateway.session.events import LogonRejected
from bumpex.gateway.session.settings import SessionSpec
from tests.support.acceptor_harness import NOW, AcceptorHarness
from tests.support.wire_text import CLOSED, frame

LOGON = f"35=A|34=1|49=BROKER1|52={NOW}|56=XASE|98=0|108=30|553=BROKER1|554=pw|"

BOTH_DIALECTS = [
    ("56=XASE", "56=VENUE", "send 56=XASE"),
    ("554=pw", "554=other", "send the one in the session's settings"),
    ("34=1", "34=0", "carry on from the expected number"),
    ("14:30:00.000", "10:30:00.000", "send the real time in UTC"),
    ("108=30", "108=90000", "give it in seconds"),
    ("108=30|", "", "add it to the Logon"),
    ("108=30|", "108=30|108=30|", "send it once"),
    ("108=30|", "108=30|50=DESK|", "move it to its place"),
    ("108=30|", "108=30|141=|", "give it a value"),
    ("108=30|", "108=30|141=X|", "correct its value"),
    ("108=30|", "108=30|9001=X|", "leave it out"),
]
STANDARD = [
    ("49=BROKER1", "49=FIRM", "start Bumpex with --comp-id FIRM, or"),
    (f"49=BROKER1|52={NOW}|56=XASE", f"49=A|52={NOW}|56=B", "--comp-id A --exchange-comp-id B"),
    (f"49=BROKER1|52={NOW}|56=XASE", f"49=XASE|52={NOW}|56=BROKER1", "send 49=BROKER1 and 56=XASE"),
    (f"49=BROKER1|52={NOW}|56=XASE", f"49=VENUE|52={NOW}|56=BROKER1", "CompIDs are swapped"),
    ("49=BROKER1", "49=broker1", "send 49=BROKER1"),
    ("56=XASE", "56=VENUE", "start Bumpex with --exchange-comp-id VENUE"),
    ("14:30:00.000", "10:30:00.000", "raise fix.sending_time_tolerance_s"),
    ("108=30|", "108=30|9001=X|", 'set unknown_tags = "ignore"'),
    ("35=A", "35=0", "log on, and wait for the answer"),
    ("98=0", "98=1", "send 98=0"),
]
PILLAR = [
    ("553=BROKER1", "553=trader", "send 553=BROKER1"),
    ("108=30|", "108=30|141=Y|", "turn ResetOnLogon off"),
    ("108=30|", "108=30|95=3|96=abc|", "leave it out"),
]


def refuse(data, is_pillar=False):
    """Returns the answers to these first bytes, and the reason that observers are given."""
    harness = AcceptorHarness(
        clients=[SessionSpec("BROKER1", is_pillar=is_pillar, password=b"pw")], validate=False
    )
    events = []
    harness.acceptor.tap.subscribe(events.append, messages=False)
    answers = harness.connect().send_bytes(data)
    [reason] = [each.reason for each in events if isinstance(each, LogonRejected)]
    return answers, reason


@pytest.mark.parametrize(
    ("is_pillar", "right", "wrong", "remedy"),
    [(False, *row) for row in BOTH_DIALECTS + STANDARD]
    + [(True, *row) for row in BOTH_DIALECTS + PILLAR],
)
def test_a_refusal_names_its_remedy(logs, is_pillar, right, wrong, remedy):
    (answer, end), reason = refuse(frame(LOGON.replace(right, wrong)), is_pillar)
    text = answer.partition("|58=")[2].partition("|")[0]
    assert remedy in text and end == CLOSED
    assert remedy in reason
    assert [each["reason"] for each in logs if each["log_level"] == "warning"] == [reason]
    assert len(text) <= 100 or not is_pillar


@pytest.mark.parametrize(
    ("data", "remedy"),
    [
        (frame(LOGON).replace(b"\x01", b"|"), "end each field with SOH"),
        (frame(LOGON + "10=999|"), "compute tags 9 and 10"),
        (b"8=FIX.4.2\x019=99999999\x0135=A\x01", "raise fix.max_message_bytes"),
        (frame(LOGON.replace("49=BROKER1|", "")), "send the session's name in it"),
        (b"\x16\x03\x01\x02\x00\x01", "turn TLS off in the client"),
    ],
)
def test_a_refusal_without_a_logout_names_it_too(logs, data, remedy):
    answers, reason = refuse(data)
    assert answers == [CLOSED] and remedy in reason
    assert [each["reason"] for each in logs if each["log_level"] == "warning"] == [reason]
