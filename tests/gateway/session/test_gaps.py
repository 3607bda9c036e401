"""Messages that the client sent and we missed."""

import pytest

from tests.support.acceptor_harness import NOW, AcceptorHarness, order, report, without_text
from tests.support.wire_text import CLOSED

RESENT = f"43=Y|122={NOW}|"


def test_a_gap_is_asked_for_once_and_orders_keep_their_sequence(harness):
    client = harness.log_on()
    assert client.send("D", 4, order(4)) == ["35=2|34=2|7=2|16=0|"]
    assert client.send("D", 5, order(5)) == []
    for seq in range(2, 6):
        client.send("D", seq, RESENT + order(seq))
    assert harness.orders == ["2", "3", "4", "5"]
    assert harness.session.next_out == 7


def test_a_logon_that_is_too_high_is_answered_before_the_request(harness):
    client = harness.connect()
    assert client.send("A", 3, "98=0|108=30|") == ["35=A|34=1|98=0|108=30|", "35=2|34=2|7=1|16=0|"]
    assert client.send("4", 1, RESENT + "36=3|123=Y|") == []
    assert client.send("1", 4, "112=X|") == ["35=0|34=3|112=X|"]


def test_a_second_gap_is_asked_for_when_the_first_has_closed(harness):
    client = harness.log_on()
    client.send("0", 3)
    client.send("0", 5)
    assert client.send("0", 2) == ["35=2|34=3|7=4|16=0|"]


def test_a_stalled_gap_is_asked_for_again(harness):
    client = harness.log_on()
    client.send("0", 4)
    harness.wait(9)
    client.send("0", 2)
    harness.wait(9)
    assert client.send("0", 5) == []
    harness.wait(1)
    assert client.send("0", 6) == ["35=2|34=3|7=3|16=0|"]


@pytest.mark.parametrize("limit", [{"max_queued_messages": 2}, {"max_queued_bytes": 300}])
def test_what_a_full_queue_drops_is_asked_for_again(limit):
    harness = AcceptorHarness(**limit)
    client = harness.log_on()
    for seq in (3, 4, 5):
        client.send("D", seq, order(seq))
    assert client.send("D", 2, RESENT + order(2))[-1] == "35=2|34=6|7=5|16=0|"
    client.send("D", 5, RESENT + order(5))
    assert harness.orders == ["2", "3", "4", "5"]


def test_a_queued_message_is_validated_in_its_turn_but_not_for_its_age():
    harness = AcceptorHarness(sending_time_tolerance_s=1)
    client = harness.log_on()
    client.send("0", 3, "55=X|")
    client.send("1", 4, "112=X|")
    harness.wait(5)
    assert without_text(client.send("0", 2)) == [
        "35=3|34=3|45=3|371=55|372=0|373=2|",
        "35=0|34=4|112=X|",
    ]


def test_a_gap_fill_over_a_queued_order_withdraws_it(harness):
    client = harness.log_on()
    client.send("D", 3, order("stale"))
    client.send("D", 4, order("valid"))
    assert client.send("4", 2, RESENT + "36=4|123=Y|") == [f"35=8|34=3|{report('valid')}"]


def test_a_gap_fill_that_is_too_high_waits_like_any_message(harness):
    client = harness.log_on()
    assert client.send("4", 3, "36=9|123=Y|") == ["35=2|34=2|7=2|16=0|"]
    client.send("0", 2)
    assert harness.session.next_in == 9


@pytest.mark.parametrize(
    ("body", "next_in"), [("36=2|123=Y|", 3), ("36=1|", 2), (f"36={'9' * 30}|123=N|", 2)]
)
def test_a_sequence_reset_cannot_go_back_or_out_of_range(harness, body, next_in):
    answers = harness.log_on().send("4", 2, body)
    assert without_text(answers) == ["35=3|34=2|45=2|371=36|372=4|373=5|"]
    assert harness.session.next_in == next_in


def test_a_sequence_reset_ignores_its_own_number_and_releases_the_queue(harness):
    client = harness.log_on(version="FIX.4.4")
    client.send("1", 7, "112=X|")
    assert client.send("4", 0, "36=7|") == ["35=0|34=3|112=X|"]


def test_gaps_on_both_sides_at_once(harness):
    client = harness.log_on()
    client.send("D", 2, order("A"))
    assert client.send("2", 4, "7=2|16=0|") == [
        f"35=8|34=2|{RESENT}{report('A')}",
        "35=2|34=3|7=3|16=0|",
    ]
    assert client.send("D", 3, RESENT + order("B")) == [f"35=8|34=4|{report('B')}"]
    assert client.send("4", 4, RESENT + "36=5|123=Y|") == []
    assert harness.session.next_in == 5


def test_a_logout_beyond_a_gap_leaves_the_gap_for_the_next_logon(harness):
    assert harness.log_on().send("5", 3) == ["35=5|34=2|", CLOSED]
    assert harness.connect().send("A", 4, "98=0|108=30|")[1:] == ["35=2|34=4|7=2|16=0|"]


def test_a_duplicate_order_is_ignored_only_if_it_is_marked(harness):
    client = harness.log_on()
    client.send("D", 2, order("A"))
    assert client.send("D", 2, RESENT + order("A")) == []
    assert client.send("D", 2, order("A")) == [
        "35=5|34=3|58=MsgSeqNum too low, expecting 3 but received 2|",
        CLOSED,
    ]
    assert harness.orders == ["A"]


def test_a_duplicate_first_sent_in_the_future_ends_the_connection(harness):
    answers = harness.log_on().send("0", 1, "43=Y|122=20170724-14:30:10|")
    assert without_text(answers) == ["35=3|34=2|45=1|371=122|372=0|373=10|", "35=5|34=3|"]
    assert not harness.session.is_logged_on


def test_a_long_queue_is_released_in_slices_and_later_input_waits_behind_it(harness):
    client = harness.log_on()
    for seq in range(3, 1003):
        client.send("D", seq, order(seq))
    client.send_bytes(client.frame("D", 2, order(2)) + client.frame("D", 1003, order(1003)))
    client.send("5", 1004)
    assert 1 < len(harness.orders) < 1000
    harness.wait(0)
    assert harness.orders == [str(seq) for seq in range(2, 1004)]
    assert client.received()[-2:] == ["35=5|34=1005|", CLOSED]
