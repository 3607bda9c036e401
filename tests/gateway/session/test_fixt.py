"""FIXT.1.1: how a session and a message name their application version."""

import pytest

from tests.support.acceptor_harness import ORDER, without_text
from tests.support.wire_text import CLOSED

TERMS = "98=0|108=30|"


def log_on(harness, rest, seq=1):
    client = harness.connect(version="FIXT.1.1")
    return client, client.send("A", seq, TERMS + rest)


@pytest.mark.parametrize("appl_ver_id", "789")
def test_the_answer_repeats_the_default_version(harness, appl_ver_id):
    extras = "384=1|372=D|385=S|1130=9|1407=280|1408=ACME|"
    _, answers = log_on(harness, f"1137={appl_ver_id}|{extras}")
    assert answers == [f"35=A|34=1|{TERMS}1137={appl_ver_id}|"]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("", "is missing; send 1137=9 for FIX 5.0 SP2, 8 for SP1 or 7 for FIX 5.0"),
        ("1137=6|", "or log on with 8=FIX.4.4"),
        ("1137=FIX.5.0SP2|", "'FIX.5.0SP2' is not offered over FIXT.1.1; send 1137=9"),
    ],
)
def test_another_default_version_is_refused(harness, given, words):
    _, (logout, end) = log_on(harness, given)
    assert logout.startswith("35=5|34=1|58=DefaultApplVerID (1137)") and words in logout
    assert end is CLOSED


def test_a_message_may_name_any_version_that_is_offered(harness):
    client = harness.log_on(version="FIXT.1.1")
    for seq, appl_ver_id in enumerate("9879", start=2):
        assert client.send("D", seq, f"1128={appl_ver_id}|{ORDER}")[0].startswith("35=8|")
    assert without_text(client.send("D", 6, f"1128=6|{ORDER}")) == [
        "35=3|34=6|45=6|371=1128|372=D|1130=6|373=18|"
    ]


def test_a_session_message_is_checked_against_the_transport_alone(harness):
    client = harness.log_on(version="FIXT.1.1")
    answers = client.send("0", 2, "55=A|") + client.send("0", 3, "58=A|")
    answers += client.send("4", 4, "36=1|")
    assert without_text(answers) == [
        "35=3|34=2|45=2|371=55|372=0|373=0|",
        "35=3|34=3|45=3|371=58|372=0|373=2|",
        "35=3|34=4|45=4|372=4|373=5|",
    ]


def test_held_messages_are_resent_only_in_their_version(harness):
    client = harness.log_on(version="FIXT.1.1")
    client.send("D", 2, ORDER)
    client.disconnect()
    assert "holds FIXT.1.1 with FIX.5.0SP2 messages" in log_on(harness, "1137=7|", 3)[1][0]
    _, (_, resent, _) = log_on(harness, "789=2|1137=9|", 3)
    assert resent.startswith("35=8|34=2|43=Y|")


def test_an_encrypted_password_is_raw_data_and_is_never_logged(harness, logs):
    _, answers = log_on(harness, "1400=101|1401=7|1402=hun|er2|1137=9|")
    assert answers[0].startswith("35=A|") and "er2" not in str(logs)
