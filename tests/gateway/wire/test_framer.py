"""Splitting a byte stream into FIX messages, however it is chunked."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bumpex.gateway.wire.checksum import build_trailer
from bumpex.gateway.wire.framer import FixFramer, FrameOverflow, GarbledFrame
from tests.support.wire_text import frame, wire

HEARTBEAT = wire("8=FIX.4.2|9=10|35=0|34=2|10=164|")
LONGER = frame("35=1|34=3|112=a long enough test request|")

BAD_PREFIX = GarbledFrame("A message must begin with BeginString (8) and BodyLength (9)")
BAD_LENGTH = GarbledFrame("BodyLength (9) does not lead to CheckSum (10)")


def read(chunks, max_bytes=1000):
    framer, items = FixFramer(max_bytes), []
    for chunk in chunks:
        framer.feed(chunk)
        while (item := framer.next_frame()) is not None:
            items.append(item)
            if isinstance(item, FrameOverflow):
                return items
    return items


def bytewise(data):
    return [data[index : index + 1] for index in range(len(data))]


@pytest.mark.parametrize("split", [bytewise, lambda data: [data]], ids=["bytewise", "whole"])
@pytest.mark.parametrize(
    ("stream", "expected"),
    [
        (HEARTBEAT + LONGER, [HEARTBEAT, LONGER]),
        (HEARTBEAT[:-1], []),
        (frame("9=000010|35=0|34=2|"), [frame("9=000010|35=0|34=2|")]),
        (frame("35=0|95=9|96=|10=000|8|"), [frame("35=0|95=9|96=|10=000|8|")]),
        (b"\r\n" + HEARTBEAT, [BAD_PREFIX, HEARTBEAT]),
        (b"8=FIX" * 50 + HEARTBEAT, [BAD_PREFIX, HEARTBEAT]),
        (wire("35=0|8=FIX.4.2|34=2|10=000|") + HEARTBEAT, [BAD_PREFIX, HEARTBEAT]),
        (wire("8=FIX.4.2|9=-5|35=0|10=000|") + HEARTBEAT, [BAD_PREFIX, HEARTBEAT]),
        (frame("9=7|35=0|34=2|") + HEARTBEAT, [BAD_LENGTH, HEARTBEAT]),
        (frame("9=20|35=0|34=2|") + LONGER + HEARTBEAT, [BAD_LENGTH, HEARTBEAT]),
        (
            frame("35=0|34=2|10=165|") + HEARTBEAT,
            [GarbledFrame("CheckSum (10) is 165, not 164"), HEARTBEAT],
        ),
        (
            frame("35=0|34=2|10=0|") + HEARTBEAT,
            [GarbledFrame("CheckSum (10) is 0, not 164"), HEARTBEAT],
        ),
        (
            wire("8=FIX.4.2|9=978|"),
            [FrameOverflow("A message of 1001 bytes is over the limit of 1000")],
        ),
        (wire("8=FIX.4.2|9=977|"), []),
        (
            wire("8=FIX.4.2|9=") + b"9" * 5000,
            [BAD_PREFIX, FrameOverflow("No complete message in 1000 bytes")],
        ),
        (
            wire("8=FIX.4.2|9=5|35=0|58=") + b"x" * 1000,
            [BAD_LENGTH, FrameOverflow("No complete message in 1000 bytes")],
        ),
    ],
    ids=lambda value: None if isinstance(value, list) else repr(value[:32]),
)
def test_stream(stream, expected, split):
    assert read(split(stream)) == expected


def test_garbage_counts_towards_the_limit_only_until_the_next_message():
    assert read([(b"x" * 900 + HEARTBEAT) * 3]) == [BAD_PREFIX, HEARTBEAT] * 3


PIECES = st.one_of(
    st.sampled_from([HEARTBEAT, LONGER, b"8=FIX", wire("8=FIX.4.4|9="), wire("|10="), b"12\x01"]),
    st.binary(max_size=30),
    st.integers(1, len(LONGER)).map(lambda size: LONGER[:size]),
)


@given(st.lists(PIECES).map(b"".join), st.lists(st.integers(0, 400)), st.sampled_from([80, 1000]))
def test_any_split_of_any_stream_reads_the_same(stream, cuts, max_bytes):
    edges = [0, *sorted(cuts), None]
    chunks = [stream[start:end] for start, end in pairwise(edges)]
    whole = read([stream], max_bytes)
    assert read(chunks, max_bytes) == whole
    assert read(bytewise(stream), max_bytes) == whole


@pytest.mark.parametrize("byte", [b"\x7f", b"\xff"])
def test_the_checksum_is_the_sum_of_the_bytes_at_every_length(byte):
    for size in range(1200):
        assert build_trailer(byte * size) == b"10=%03d\x01" % (byte[0] * size % 256)
