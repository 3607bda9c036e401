"""Messages that we sent and the client missed."""

import pytest

from bumpex.gateway.dictionary.versions import FixVersion
from tests.support.acceptor_harness import NOW, AcceptorHarness, order, report, without_text
from tests.support.wire_text import CLOSED, frame, wire

RESENT = f"43=Y|122={NOW}|"


def resent_report(seq, version=FixVersion.FIX42):
    return f"35=8|34={seq}|{RESENT}{report(seq, version)}"


def gap_fill(seq, new_seq):
    return f"35=4|34={seq}|{RESENT}36={new_seq}|123=Y|"


def send_reports(harness, count):
    session = harness.session
    for _ in range(count):
        session.send(b"8", wire(report(session.next_out, session.version)))


@pytest.fixture
def client(harness):
    """A client that has been sent a Logon (1), reports (2, 3, 6) and Heartbeats (4, 5, 7)."""
    client = harness.log_on()
    for seq, msg_type in enumerate("DD11D1", start=2):
        client.send(msg_type, seq, order(seq) if msg_type == "D" else "112=X|")
    return client


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [
        (
            1,
            0,
            [
                gap_fill(1, 2),
                resent_report(2),
                resent_report(3),
                gap_fill(4, 6),
                resent_report(6),
                gap_fill(7, 8),
            ],
        ),
        (3, 3, [resent_report(3)]),
        (4, 4, [gap_fill(4, 5)]),
        (3, 4, [resent_report(3), gap_fill(4, 5)]),
        (5, 6, [gap_fill(5, 6), resent_report(6)]),
        (6, 999999, [resent_report(6), gap_fill(7, 8)]),
        (7, 0, [gap_fill(7, 8)]),
    ],
)
def test_ranges(client, first, last, expected):
    assert client.send("2", 8, f"7={first}|16={last}|") == expected
    assert client.send("1", 9, "112=X|") == ["35=0|34=8|112=X|"]


@pytest.mark.parametrize(
    ("first", "last", "tag"), [(0, 0, 7), (-1, 0, 7), (8, 0, 7), (3, 2, 16), (3, -1, 16)]
)
def test_impossible_ranges(client, first, last, tag):
    answers = client.send("2", 8, f"7={first}|16={last}|")
    assert without_text(answers) == [f"35=3|34=8|45=8|371={tag}|372=2|373=5|"]


def test_a_fill_while_disconnected_is_recovered_with_its_header_and_first_time(harness):
    harness.log_on().disconnect()
    harness.session.send(b"8", wire(report("F")), wire("128=FUND|"))
    harness.wait(60)
    client = harness.connect()
    assert client.send("A", 2, "98=0|108=30|") == ["35=A|34=3|98=0|108=30|"]
    harness.acceptor.receive(client.connection, client.frame("2", 3, "7=2|16=2|"))
    header = f"35=8|34=2|49=XASE|52=20170724-14:31:00.000|56=BROKER1|{RESENT}128=FUND|"
    assert harness.acceptor.drain() == [(client.connection, frame(header + report("F")))]


def test_rejects_are_resent(harness):
    client = harness.log_on()
    (reject,) = client.send("D", 2, "11=A|")
    assert client.send("2", 3, "7=2|16=0|") == [reject.replace("34=2|", f"34=2|{RESENT}")]


def test_a_fix44_logon_may_recover_both_sides_by_tag_789(harness):
    harness.log_on(version="FIX.4.4").disconnect()
    send_reports(harness, 1)
    assert harness.connect(version="FIX.4.4").send("A", 3, "98=0|108=30|789=4|") == [
        "35=5|34=1|58=NextExpectedMsgSeqNum (789) is 4, but our next is 3; expect that number, "
        "or reset with ResetSeqNumFlag=Y|",
        CLOSED,
    ]
    assert harness.connect(version="FIX.4.4").send("A", 3, "98=0|108=30|789=2|") == [
        "35=A|34=3|98=0|108=30|789=2|",
        resent_report(2, FixVersion.FIX44),
        gap_fill(3, 4),
    ]


def with_reports_sent(count, **limits):
    """Returns a harness that resends two messages a slice, and a client sent `count` reports."""
    harness = AcceptorHarness(resend_slice_messages=2, **limits)
    client = harness.log_on()
    send_reports(harness, count)
    client.received()
    return harness, client


def test_a_long_resend_goes_in_slices_with_new_messages_behind_it():
    harness, client = with_reports_sent(5)
    assert client.send("2", 2, "7=2|16=0|") == [resent_report(2), resent_report(3)]
    assert client.send("D", 3, order("new")) == []
    assert harness.log_on("BROKER2").send("1", 2, "112=X|") == ["35=0|34=2|112=X|"]
    harness.wake()
    assert client.received() == [resent_report(4), resent_report(5)]
    harness.wake()
    assert client.received() == [resent_report(6), f"35=8|34=7|{report('new')}"]


def test_a_resend_waits_while_the_socket_is_full():
    harness, client = with_reports_sent(3)
    client.send("2", 2, "7=2|16=0|")
    harness.acceptor.pause_writing(client.connection)
    harness.wait(5)
    assert client.received() == []
    harness.acceptor.resume_writing(client.connection)
    harness.wait(0)
    assert client.received() == [resent_report(4)]


def test_the_largest_64_bit_end_seq_no_means_to_the_end():
    _, client = with_reports_sent(1)
    assert client.send("2", 2, f"7=2|16={2**64 - 1}|") == [resent_report(2)]


def test_too_many_waiting_resends_end_the_connection():
    harness, client = with_reports_sent(3, max_pending_resends=2)
    client.send("2", 2, "7=2|16=0|")
    assert client.send("2", 3, "7=2|16=0|") == []
    assert without_text(client.send("2", 4, "7=2|16=0|")) == ["35=5|34=5|"]
    assert not harness.session.is_logged_on


@pytest.mark.parametrize("resending", [False, True])
def test_a_client_that_never_reads_is_cut_off_and_loses_nothing(resending):
    harness, client = with_reports_sent(3, max_backlog_bytes=1000)
    harness.acceptor.pause_writing(client.connection)
    if resending:
        client.send("2", 2, "7=2|16=0|")
    send_reports(harness, 20)
    *delivered, end = client.received()
    assert (len(delivered) < 10, end) == (True, CLOSED)
    seq = harness.session.next_in
    client = harness.log_on(seq=seq)
    answers = client.send("2", seq + 1, "7=5|16=24|")
    harness.wait(1)
    assert answers + client.received() == [resent_report(seq) for seq in range(5, 25)]


def test_what_the_store_has_dropped_is_gap_filled(monkeypatch):
    monkeypatch.setattr("bumpex.gateway.session.message_store.BLOCK_BYTES", 4096)
    harness = AcceptorHarness(
        max_stored_bytes=200_000, resend_slice_messages=10_000, validate=False
    )
    send_reports(harness, 5000)
    fill, *resent = harness.log_on().send("2", 2, "7=1|16=5000|")
    harness.acceptor.close()
    oldest = 5001 - len(resent)
    # The store fills a fair part of its limit, and holds at most one more block in memory.
    assert 50_000 < sum(len(report(seq)) for seq in range(oldest, 5001)) <= 200_000 + 4096
    assert [fill, *resent] == [gap_fill(1, oldest), *map(resent_report, range(oldest, 5001))]
