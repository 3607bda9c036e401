"""Heartbeats, TestRequests, and the disconnect of a silent client."""

from tests.support.acceptor_harness import ORDER
from tests.support.wire_text import CLOSED


def test_a_silent_client_is_tested_and_then_dropped(harness):
    client = harness.log_on(heartbeat_s=30)
    for seconds, expected in [(30, "35=0|34=2|"), (6, "35=1|34=3|112=TEST-3|"), (30, CLOSED)]:
        harness.wait(seconds - 0.001)
        assert client.received() == []
        harness.wait(0.001)
        assert client.received() == [expected]
    assert not harness.session.is_logged_on


def test_any_message_answers_a_test_request(harness):
    client = harness.log_on(heartbeat_s=30)
    harness.wait(65)
    assert client.send("0", 2) == ["35=0|34=2|", "35=1|34=3|112=TEST-3|"]
    harness.wait(2)
    assert client.received() == ["35=0|34=4|"]


def test_a_garbled_message_does_not_answer_a_test_request(harness):
    client = harness.log_on(heartbeat_s=30)
    harness.wait(65)
    client.send("0", 2, "10=999|")
    harness.wait(1)
    assert client.received() == [CLOSED]


def test_a_report_puts_off_the_heartbeat(harness):
    client = harness.log_on(heartbeat_s=30)
    harness.wait(20)
    client.send("D", 2, ORDER)
    harness.wait(29.999)
    assert client.received() == []
    harness.wait(0.001)
    assert client.received() == ["35=0|34=3|"]


def test_an_interval_shorter_than_the_logon_timeout_wakes_the_acceptor(harness):
    client = harness.log_on(heartbeat_s=1)
    harness.wait(1)
    assert client.received() == ["35=0|34=2|"]


def test_an_interval_of_zero_turns_the_timers_off(harness):
    client = harness.log_on(heartbeat_s=0)
    harness.wait(100_000)
    assert harness.acceptor.next_wake_ns is None
    assert client.send("1", 2, "112=\xe9=|") == ["35=0|34=2|112=\xe9=|"]
