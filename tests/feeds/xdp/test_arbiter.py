"""A/B line arbitration: gaps, duplicates and sequence resets."""

from hypothesis import given
from hypothesis import strategies as st

from bumpex.feeds.layout import DecodedMessage, DecodedPacket, FeedGap
from bumpex.feeds.xdp.arbiter import MAX_HELD_PACKETS, MAX_LINE_LAG_NS, LineArbiter


def data(first, count=1, flag=11):
    messages = [DecodedMessage(seq, None, {}) for seq in range(first, first + count)]
    return DecodedPacket({"DeliveryFlag": flag, "SeqNum": first}, messages)


def heartbeat(seq):
    return data(seq, count=0, flag=1)


RESET = data(1, flag=12)


def sequence_numbers(ready):
    flat = []
    for item in ready:
        flat += (
            [item] if isinstance(item, FeedGap) else [m.seq for m in item.messages] or ["heartbeat"]
        )
    return flat


def receive(arbiter, *arrivals):
    return sequence_numbers(
        item for line, packet in arrivals for item in arbiter.on_packet(line, packet, 0)
    )


def test_one_line_fills_the_gap_of_the_other():
    arrivals = [("A", data(5)), ("A", data(8)), ("B", data(5, 2)), ("B", data(7, 2))]
    assert receive(LineArbiter(), *arrivals) == [5, 6, 7, 8]


def test_a_gap_on_both_lines_is_reported_once_it_is_overdue():
    arbiter = LineArbiter()
    assert receive(arbiter, ("A", data(1)), ("A", data(4)), ("B", data(4))) == [1]
    assert arbiter.expire(MAX_LINE_LAG_NS - 1) == []
    assert sequence_numbers(arbiter.expire(MAX_LINE_LAG_NS)) == [FeedGap(2, 3), 4]


def test_a_heartbeat_reveals_a_lost_last_packet_and_shows_once():
    arbiter = LineArbiter()
    assert receive(arbiter, ("A", data(1)), ("A", heartbeat(3)), ("B", heartbeat(3))) == [1]
    assert sequence_numbers(arbiter.finish()) == [FeedGap(2, 2), "heartbeat"]


def test_a_gap_is_skipped_when_too_many_packets_wait_behind_it():
    later = range(3, 4 + MAX_HELD_PACKETS)
    arrivals = [("A", data(seq)) for seq in (1, *later)]
    assert receive(LineArbiter(), *arrivals) == [1, FeedGap(2, 2), *later]


def test_a_line_that_lost_the_reset_still_fills_gaps():
    arrivals = [("B", data(9)), ("A", RESET), ("B", data(10)), ("A", data(3)), ("B", data(2))]
    assert receive(LineArbiter(), *arrivals) == [9, 1, 2, 3]


def test_a_heartbeat_reveals_a_reset_that_both_lines_lost():
    arbiter = LineArbiter()
    receive(arbiter, ("A", data(9)), ("B", data(9)), ("A", heartbeat(3)), ("B", heartbeat(3)))
    assert sequence_numbers(arbiter.finish()) == [FeedGap(1, 2), "heartbeat"]
    assert receive(arbiter, ("B", data(3)), ("A", data(3))) == [3]


def test_a_refresh_does_not_disturb_the_sequence():
    arrivals = [("A", data(1)), ("A", data(700, flag=17)), ("A", data(2))]
    assert receive(LineArbiter(), *arrivals) == [1, 700, 2]


@given(st.lists(st.integers(2, 6), min_size=1, max_size=4), st.randoms(use_true_random=False))
def test_however_the_lines_interleave_each_message_comes_once_across_resets(days, random):
    sent = [packet for last in days for packet in (RESET, *map(data, range(2, last + 1)))]
    lines = ["A", "B"] * len(sent)
    random.shuffle(lines)
    queues = {"A": iter(sent), "B": iter(sent)}
    delivered = receive(LineArbiter(), *[(line, next(queues[line])) for line in lines])
    assert delivered == [seq for last in days for seq in range(1, last + 1)]


@given(st.lists(st.sampled_from(["A", "B", "AB", ""]), max_size=30))
def test_a_message_is_in_a_gap_exactly_when_both_lines_lost_it(carriers):
    arbiter, carriers = LineArbiter(), dict(enumerate(["AB", *carriers, "AB"], start=1))
    arrivals = [(line, data(seq)) for line in "AB" for seq in carriers if line in carriers[seq]]
    outcome = []
    for item in receive(arbiter, *arrivals) + sequence_numbers(arbiter.finish()):
        outcome += [None] * (item.last - item.first + 1) if isinstance(item, FeedGap) else [item]
    assert outcome == [seq if lines else None for seq, lines in carriers.items()]


@given(st.lists(st.sampled_from("AB"), max_size=10))
def test_a_primed_new_day_is_delivered_once_however_the_lines_interleave(turns):
    arbiter = LineArbiter()
    receive(arbiter, ("A", data(40)), ("B", data(40)))
    day = [*[heartbeat(1)] * 3, RESET, data(2, count=2)]
    lines = {"A": iter(day), "B": iter(day)}
    arrivals = [(line, next(lines[line], None)) for line in [*turns, *"AB" * len(day)]]
    delivered = receive(arbiter, *[(line, packet) for line, packet in arrivals if packet])
    assert [each for each in delivered if each != "heartbeat"] == [1, 2, 3]
