"""The client's session rules, in wire text and without a clock."""

import pytest

from bumpex.initiator import Initiator
from bumpex.session import ClientSession, FixError
from bumpex.session_layer import SessionOptions

SECOND = 10**9


class Peer:
    def __init__(self, heartbeat_s=0):
        self.session = ClientSession("BROKER1", "XASE", "4.2", heartbeat_s)
        self.codec = Initiator("XASE", "BROKER1", "4.2")
        self.session.connected(0, reset=True)
        self.session.send("A", {}, 0)
        self.says(1, "A")
        self.heard(), self.delivered()

    def says(self, seq, msg_type, fields=(), at_s=0):
        self.codec.next_out = seq
        self.session.receive(self.codec.encode(msg_type, fields, 0), at_s * SECOND)

    def heard(self):
        messages = self.codec.decode(bytes(self.session.outbox))
        self.session.outbox.clear()
        shown = (35, 34, 43, 7, 16, 36, 11, 112)
        return ["|".join(f"{tag}={each[tag]}" for tag in shown if tag in each) for each in messages]

    def delivered(self):
        inbox = self.session.inbox
        return [inbox.popleft().get(11) for _ in range(len(inbox))]


def test_a_gap_is_asked_for_once_and_messages_come_in_order_and_once():
    peer = Peer()
    peer.says(4, "8", {11: "C"})
    peer.says(5, "8", {11: "D"})
    assert (peer.heard(), peer.delivered()) == (["35=2|34=2|7=2|16=0"], [])
    peer.says(2, "4", {43: "Y", 123: "Y", 36: 3})
    for seq, name in ((3, "B"), (4, "C"), (5, "D")):
        peer.says(seq, "8", {43: "Y", 11: name})
    assert (peer.heard(), peer.delivered()) == ([], ["B", "C", "D"])


def test_a_gap_is_asked_for_after_the_rest_of_the_same_read():
    peer = Peer()
    peer.codec.next_out = 3
    report = peer.codec.encode("8", {11: "B"}, 0)
    peer.session.receive(report + peer.codec.encode("2", {7: 1, 16: 0}, 0), 0)
    assert peer.heard() == ["35=4|34=1|43=Y|36=2", "35=2|34=2|7=2|16=0"]


def test_a_gap_that_stays_open_is_asked_for_again():
    peer = Peer()
    peer.says(3, "8", {11: "B"})
    peer.session.tick(3 * SECOND)
    assert peer.heard() == ["35=2|34=2|7=2|16=0", "35=2|34=3|7=2|16=0"]


def test_a_resend_repeats_orders_and_fills_the_rest():
    peer = Peer()
    for msg_type, fields in (("D", {11: "A"}), ("0", {}), ("0", {}), ("D", {11: "B"}), ("0", {})):
        peer.session.send(msg_type, fields, 0)
    peer.heard()
    peer.says(2, "2", {7: 1, 16: 0})
    assert peer.heard() == [
        "35=4|34=1|43=Y|36=2",
        "35=D|34=2|43=Y|11=A",
        "35=4|34=3|43=Y|36=5",
        "35=D|34=5|43=Y|11=B",
        "35=4|34=6|43=Y|36=7",
    ]
    assert peer.session.next_out == 7


def test_silence_draws_a_heartbeat_then_a_test_request_then_the_end():
    peer = Peer(heartbeat_s=10)
    for second, wanted in ((7, []), (8, ["35=0|34=2"]), (12, ["35=1|34=3|112=ARE-YOU-THERE"])):
        peer.session.tick(second * SECOND)
        assert peer.heard() == wanted
    with pytest.raises(FixError, match="did not answer"):
        peer.session.tick(24 * SECOND)


def test_a_test_request_is_answered():
    peer = Peer()
    peer.says(2, "1", {112: "X"})
    assert (peer.heard(), peer.delivered()) == (["35=0|34=2|112=X"], [])


def test_a_number_that_goes_back_ends_the_session():
    with pytest.raises(FixError, match="MsgSeqNum 1 where 2 was due"):
        Peer().says(1, "8")


def test_messages_are_framed_however_the_bytes_are_split():
    peer = Peer()
    for byte in b"".join(peer.codec.encode("8", {11: name}, 0) for name in "AB"):
        peer.session.receive(bytes([byte]), 0)
    assert (peer.heard(), peer.delivered()) == ([], ["A", "B"])


def test_a_message_that_cannot_be_parsed_is_asked_for_again():
    peer = Peer()
    peer.session.receive(peer.codec.encode("8", {11: "A"}, 0).replace(b"11=", b"x1="), 0)
    peer.says(3, "8", {11: "B"})
    peer.says(2, "8", {43: "Y", 11: "A"})
    assert (peer.heard(), peer.delivered()) == (["35=2|34=2|7=2|16=0"], ["A", "B"])


def test_a_verbatim_message_keeps_its_own_header_and_trailer():
    session = Peer().session
    session.options = SessionOptions(verbatim=True)
    session.send("0", {112: "X", 34: 7, 52: "soon", 9: 1, 10: "000"}, 0)
    wanted = b"8=FIX.4.2|9=1|35=0|34=7|49=BROKER1|56=XASE|52=soon|112=X|10=000|"
    assert (session.outbox.replace(b"\x01", b"|"), session.next_out) == (wanted, 8)


def test_a_session_that_does_not_recover_sends_nothing_of_its_own():
    peer = Peer(heartbeat_s=10)
    peer.session.options = SessionOptions(recover=False)
    peer.says(5, "8", {11: "B"})
    peer.says(6, "1", {112: "X"})
    peer.says(2, "8", {11: "A"})
    peer.session.tick(60 * SECOND)
    assert (peer.heard(), peer.delivered()) == ([], ["B", "A"])
