"""After the exchange's Logout, the client's own is awaited and counted."""

import pytest

from bumpex.gateway.session.settings import SessionSpec
from tests.support.acceptor_harness import NOW, ORDER, AcceptorHarness
from tests.support.wire_text import CLOSED, frame

TERMS = "98=0|108=30|553=BROKER1|554=pw|"


def by_operator(harness, client):
    harness.session.protocol.log_out("Goodbye", None)


def by_shutdown(harness, client):
    harness.acceptor.log_out_all("Shutting down")


def for_a_stale_clock(harness, client):
    stale = frame("35=0|34=2|49=BROKER1|52=20170724-10:00:00|56=XASE|")
    harness.acceptor.receive(client.connection, stale)


def for_a_second_logon(harness, client):
    harness.acceptor.receive(client.connection, client.frame("A", 2, TERMS))


def logged_on(is_pillar=False):
    harness = AcceptorHarness(
        clients=[SessionSpec("BROKER1", is_pillar=is_pillar, password=b"pw")], validate=False
    )
    client = harness.connect()
    client.send("A", 1, TERMS)
    return harness, client


@pytest.mark.parametrize("is_pillar", [False, True])
@pytest.mark.parametrize(
    ("end_session", "answer_seq"),
    [(by_operator, 2), (by_shutdown, 2), (for_a_stale_clock, 3), (for_a_second_logon, 3)],
)
def test_the_answer_is_counted_so_the_next_logon_shows_no_gap(is_pillar, end_session, answer_seq):
    harness, client = logged_on(is_pillar)
    end_session(harness, client)
    assert client.received()[-1].startswith("35=5|")
    assert not harness.session.is_logged_on
    assert client.send("5", answer_seq) == [CLOSED]
    [answer] = harness.connect().send("A", answer_seq + 1, TERMS)
    assert answer.startswith("35=A|")


def test_without_an_answer_the_connection_closes_after_half_a_second():
    harness, client = logged_on()
    by_operator(harness, client)
    harness.wait(0.499)
    assert client.received() == ["35=5|34=2|58=Goodbye|"]
    harness.wait(0.001)
    assert client.received() == [CLOSED]


def test_an_order_that_crosses_the_logout_is_asked_for_again():
    harness, client = logged_on()
    by_operator(harness, client)
    assert client.send("D", 2, ORDER) == ["35=5|34=2|58=Goodbye|"]
    assert client.send("5", 3) == [CLOSED]
    assert harness.orders == []
    assert harness.connect().send("A", 4, TERMS)[1] == "35=2|34=4|7=2|16=0|"


def test_an_answer_that_was_read_with_the_fault_is_counted():
    harness, client = logged_on()
    answers = client.send_bytes(client.frame("A", 2, TERMS) + client.frame("5", 3))
    assert (answers[-1], harness.session.next_in) == (CLOSED, 4)


def test_a_late_answer_cannot_touch_the_next_connection():
    harness, old = logged_on()
    by_operator(harness, old)
    harness.connect().send("A", 1, TERMS + "141=Y|")
    assert old.send_bytes(frame(f"35=5|34=2|49=BROKER1|52={NOW}|56=XASE|"))[-1] == CLOSED
    assert (harness.session.is_logged_on, harness.session.next_in) == (True, 2)
