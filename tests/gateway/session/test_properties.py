"""What holds whatever the client does. The harness checks every answer with two other codecs."""

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.acceptor_harness import NOW, ORDER, AcceptorHarness, order
from tests.support.wire_text import CLOSED

VERSIONS = st.sampled_from(["FIX.4.2", "FIX.4.4"])
TAGS = st.sampled_from([-1, 7, 8, 9, 10, 16, 34, 35, 36, 43, 52, 78, 79, 112, 115, 122, 354, 355])
VALUES = st.sampled_from(["", "0", "1", "3", "-1", "Y", "N", NOW, "9" * 5000, "a=b", "\xff"])
NOISE = st.lists(st.tuples(TAGS, VALUES), max_size=2).map(
    lambda pairs: "".join(f"{tag}={value}|" for tag, value in pairs)
)
BODIES = {
    "0": "",
    "1": "112=X|",
    "2": "7=1|16=0|",
    "4": "36=5|123=Y|",
    "5": "",
    "A": "98=0|108=30|141=Y|",
    "D": ORDER,
    "R": "",
    "?": "",
}
MESSAGES = st.tuples(st.sampled_from(sorted(BODIES)), st.integers(-1, 2), NOISE, NOISE)


@settings(max_examples=300)
@given(VERSIONS, st.lists(MESSAGES | st.binary(max_size=40), max_size=12))
def test_nonsense_never_raises_or_harms_another_session(version, steps):
    harness = AcceptorHarness()
    bystander, client = harness.log_on("BROKER2"), harness.log_on(version=version)
    for step in steps:
        if isinstance(step, bytes):
            answers = client.send_bytes(step)
        else:
            msg_type, offset, before, after = step
            seq = harness.session.next_in + offset
            answers = client.send(msg_type, seq, before + BODIES[msg_type] + after)
        harness.wait(1)
        answers += client.received()
        assert harness.session.is_logged_on != client.is_closed
        assert CLOSED not in answers[:-1]
    assert bystander.send("1", 2, "112=X|") == ["35=0|34=2|112=X|"]


@given(st.lists(st.booleans(), max_size=60), st.integers(0, 5))
def test_over_a_lossy_line_every_order_arrives_once_and_in_order(losses, queue_size):
    harness = AcceptorHarness(max_queued_messages=queue_size)
    client = harness.log_on(heartbeat_s=0)
    is_lost = iter(losses)

    def transmit(seq, header=""):
        """Returns the BeginSeqNo (7) of each ResendRequest that the order draws."""
        if next(is_lost, False):
            return []
        answers = client.send("D", seq, header + order(seq))
        return [int(each.split("|")[2][2:]) for each in answers if each.startswith("35=2|")]

    for newest in range(2, 70):
        requests = transmit(newest)
        while requests:
            for seq in range(requests.pop(), newest + 1):
                requests += transmit(seq, f"43=Y|122={NOW}|")
        harness.wait(3)
    assert harness.orders == [str(seq) for seq in range(2, 70)]
