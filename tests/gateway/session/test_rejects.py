"""The Reject, BusinessMessageReject or Logout that answers a logged-on client's bad message."""

import pytest

from tests.support.acceptor_harness import NOW, ORDER, AcceptorHarness, without_text
from tests.support.wire_text import CLOSED, frame

HEARTBEAT = f"35=0|34=2|49=BROKER1|52={NOW}|56=XASE|"


def test_a_reject_says_why_in_its_text_and_the_log_and_uses_up_the_number(logs, harness):
    client = harness.log_on()
    why = r"Incorrect data format for value: OrderQty (38) is '1e1\x0a', which is no Qty"
    assert client.send("D", 2, "50=DESK|" + ORDER.replace("38=100", "38=1e1\n")) == [
        f"35=3|34=2|57=DESK|45=2|371=38|372=D|373=6|58={why}|"
    ]
    assert (logs[-1]["event"], logs[-1]["comp_id"], logs[-1]["reason"]) == (
        "fix_rejected",
        "BROKER1",
        why,
    )
    assert (harness.orders, harness.session.next_in) == ([], 3)


def test_ordinary_messages_are_not_logged(logs, harness):
    client = harness.log_on()
    client.send("D", 2, ORDER)
    client.send("1", 3, "112=X|")
    harness.wait(30)
    assert [each["event"] for each in logs] == ["fix_logged_on"]


@pytest.mark.parametrize(("version", "code"), [("FIX.4.2", ""), ("FIX.4.4", "373=13|")])
def test_fix42_has_no_code_for_a_repeated_tag(harness, version, code):
    assert harness.log_on(version=version).send("D", 2, ORDER + "40=1|") == [
        f"35=3|34=2|45=2|371=40|372=D|{code}58=Tag appears more than once: OrdType (40)|"
    ]


@pytest.mark.parametrize(
    ("right", "wrong", "reject"),
    [
        ("49=BROKER1", "49=BROKER2", "371=49|372=0|373=9|"),
        ("56=XASE", "56=XNYS", "371=56|372=0|373=9|"),
        ("14:30:00.000", "14:32:00.001", "371=52|372=0|373=10|"),
        ("14:30:00.000", "14:27:59.999", "371=52|372=0|373=10|"),
        ("56=XASE", "56=XASE|43=Y|122=20170724-14:30:01", "371=122|372=0|373=10|"),
    ],
)
def test_a_wrong_comp_id_or_time_draws_a_reject_and_a_logout(harness, right, wrong, reject):
    answers = harness.log_on().send_bytes(frame(HEARTBEAT.replace(right, wrong)))
    assert without_text(answers) == [f"35=3|34=2|45=2|{reject}", "35=5|34=3|"]
    assert (harness.session.is_logged_on, harness.session.next_in) == (False, 3)


@pytest.mark.parametrize(
    ("right", "wrong", "reject"),
    [
        (f"52={NOW}|", "", "371=52|372=0|373=1|"),
        ("20170724", "20170231", "371=52|372=0|373=6|"),
        ("56=XASE", "56=XASE|43=Y", "371=122|372=0|373=1|"),
        ("35=0", "35=", "371=35|373=4|"),
        ("35=0", "35=\x00", r"372=\x00|373=11|"),
    ],
)
def test_other_header_faults_draw_only_a_reject(harness, right, wrong, reject):
    answers = harness.log_on().send_bytes(frame(HEARTBEAT.replace(right, wrong)))
    assert without_text(answers) == [f"35=3|34=2|45=2|{reject}"]


@pytest.mark.parametrize("time", ["14:28:00", "14:32:00.000000000"])
def test_the_edge_of_the_tolerance_is_inside_it(harness, time):
    assert harness.log_on().send_bytes(frame(HEARTBEAT.replace("14:30:00.000", time))) == []
    assert harness.session.next_in == 3


@pytest.mark.parametrize("seq", ["", "34=|", "34=two|", f"34={'9' * 5000}|"], ids=range(4))
def test_a_message_without_a_usable_number_ends_the_connection(harness, seq):
    answers = harness.log_on().send_bytes(frame(HEARTBEAT.replace("34=2|", seq)))
    assert without_text(answers) == ["35=5|34=2|", CLOSED]


@pytest.mark.parametrize("msg_type", ["R", "8", "AE", "U7"])
def test_an_unsupported_type_draws_a_business_reject(harness, msg_type):
    answers = harness.log_on(version="FIX.4.4").send(msg_type, 2, "115=FUND|")
    assert without_text(answers) == [f"35=j|34=2|128=FUND|45=2|372={msg_type}|380=3|"]


@pytest.mark.parametrize(("msg_type", "body"), [("3", "45=1|"), ("j", "45=1|372=8|380=3|")])
def test_the_clients_own_reject_is_logged_and_not_answered(logs, harness, msg_type, body):
    assert harness.log_on().send(msg_type, 2, body + "58=No\n|") == []
    assert [logs[-1][key] for key in ("event", "ref_seq", "text")] == [
        "fix_client_rejected",
        1,
        r"No\x0a",
    ]


def test_a_garbled_frame_is_only_logged(logs, harness):
    assert harness.log_on().send("D", 2, ORDER + "10=999|") == []
    assert (logs[-1]["event"], harness.session.next_in) == ("fix_garbled", 2)


def test_an_oversize_frame_ends_the_connection():
    client = AcceptorHarness(max_message_bytes=200).log_on()
    data = client.frame("D", 2, ORDER + f"58={'x' * 100}|")
    assert client.send_bytes(data[:20]) == [
        f"35=5|34=2|58=A message of {len(data)} bytes is over the limit of 200|",
        CLOSED,
    ]


def test_a_flood_of_faults_is_answered_in_full_but_not_logged_in_full(logs, harness):
    client = harness.log_on()
    assert sum(len(client.send("1", seq)) for seq in range(2, 152)) == 150
    assert [each["event"] for each in logs[1:]] == ["fix_rejected"] * 100 + ["fix_warnings_muted"]
