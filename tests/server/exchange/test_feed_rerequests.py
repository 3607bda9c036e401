"""MoldUDP64's re-requests, packed by hand from the specification's offsets."""

import struct

import pytest

from bumpex.engine.prices import BUY
from bumpex.feeds.reading import FeedReader
from tests.support.market_data_harness import DELAY_NS, OPTIONAL_FEEDS, in_core_session


def request(first, count, session=b"20170724  "):
    return struct.pack(">10sQH", session, first, count)


def ask(harness, *requests):
    """Returns each answer, with how long it took."""
    answers, start_ns = [], harness.clock.time_ns
    for each in requests:
        harness.market_data.recovery.itch.receive(
            each, lambda packet: answers.append((harness.clock.time_ns - start_ns, packet))
        )
    harness.drain_delay()
    return answers


def test_an_answer_is_one_full_packet_and_takes_the_delay_both_ways():
    harness = in_core_session(**OPTIONAL_FEEDS)
    for _ in range(50):
        harness.order(BUY, 100, "10.00")
    adds = [(each.seq, each.fields) for each in harness.read("itch")[-50:]]
    first = adds[0][0]
    answers = ask(harness, request(first, 50), request(first + 36, 1000), request(first + 1, 2))
    assert [took_ns for took_ns, _ in answers] == [2 * DELAY_NS] * 3
    read = [[(e.seq, e.fields) for e in FeedReader("itch").read(packet)] for _, packet in answers]
    assert read == [adds[:36], adds[36:], adds[1:3]]  # 36 of 38 bytes fit in 1,380.


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (b"", "bad_message"),
        (request(1, 1) + b"x", "bad_message"),
        (request(0, 1), "bad_message"),
        (request(1, 0), "bad_message"),
        (request(1, 1, b"20170725  "), "wrong_session"),
        (request(2**64 - 1, 65_535), "not_yet_sent"),
    ],
)
def test_a_bad_request_is_counted_and_gets_no_answer(bad, reason):
    harness = in_core_session(**OPTIONAL_FEEDS)
    assert ask(harness, bad) == []
    assert harness.market_data.counters.refusals == {("itch", reason): 1}


def test_the_rate_is_limited_by_the_second():
    harness = in_core_session(**OPTIONAL_FEEDS, limits={"itch_requests_per_s": 2})
    assert len(ask(harness, *[request(1, 1)] * 5)) == 2
    harness.run_for(10**9)
    assert len(ask(harness, request(1, 1))) == 1
