"""Splitting a frame into fields, and reading and writing their values."""

import pytest
import simplefix
from hypothesis import given
from hypothesis import strategies as st

from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.session.encoder import FixEncoder, reverse_route
from bumpex.gateway.wire.framer import GarbledFrame
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.message import parse_message
from bumpex.gateway.wire.printable import printable
from bumpex.gateway.wire.timestamps import format_timestamp, parse_timestamp
from tests.support.acceptor_harness import NOW, START_NS
from tests.support.wire_text import frame, timestamp, wire

VALUES = st.binary(min_size=1, max_size=300).filter(lambda value: b"\x01" not in value)
FIELDS = st.lists(st.tuples(st.sampled_from([1, 11, 55, 58, 20001]), VALUES), max_size=8)


def encoded_by_simplefix(pairs):
    message = simplefix.FixMessage()
    for tag, value in [(8, "FIX.4.4"), (35, "D"), *pairs]:
        message.append_pair(tag, value)
    return message.encode()


@given(FIELDS, st.none() | st.binary(min_size=1))
def test_we_read_what_simplefix_writes(pairs, raw_data):
    if raw_data is not None:
        pairs = [(354, b"%d" % len(raw_data)), (355, raw_data), *pairs]
    message = parse_message(encoded_by_simplefix(pairs))
    assert list(zip(message.tags, message.values, strict=True))[3:-1] == pairs


@given(FIELDS)
def test_we_write_what_simplefix_writes(pairs):
    payload = b"".join(b"%d=%b\x01" % pair for pair in pairs)
    ours = FixEncoder(FixVersion.FIX44, "XASE", "B%d").encode(b"D", 7, NOW.encode(), payload)
    assert ours == encoded_by_simplefix([(34, 7), (49, "XASE"), (52, NOW), (56, "B%d"), *pairs])


def test_fields_hold_the_first_of_a_repeated_tag():
    raw = frame("35=D|336=1|336=2|58=a=b|1=|")
    message = parse_message(raw)
    assert (message.msg_type, message.raw) == (b"D", raw)
    assert [message.fields[tag] for tag in (336, 58, 1)] == [b"1", b"a=b", b""]


def test_raw_data_cannot_take_in_the_checksum():
    assert parse_message(frame("35=0|95=8|96=a|")).tags == (8, 9, 35, 95, 96, 10)


@pytest.mark.parametrize(
    "text",
    [
        "35=0|4x9=A|",
        "35=0|=A|",
        "35=0||",
        "35=0|58=1=55|A|",
        "35=0|058=A|",
        f"35=0|{'9' * 5000}=A|",
    ],
    ids=lambda text: text[:20],
)
def test_a_field_without_a_tag_number_is_garbled(text):
    assert parse_message(frame(text)) == GarbledFrame("A field is not of the form number=value")


@pytest.mark.parametrize("text", ["34=1|35=0|", ""])
def test_msg_type_must_come_third(text):
    assert parse_message(frame(text)) == GarbledFrame("MsgType (35) is not the third field")


def test_unsigned_numbers():
    assert [parse_unsigned(each) for each in (b"0", b"007", b"0" * 5000 + b"7")] == [0, 7, 7]
    for value in (b"", b"-1", b"+1", b" 1", b"1_0", b"1.0", b"9" * 19, b"9" * 5000):
        assert parse_unsigned(value) is None


@given(st.integers(0, 4 * 10**18))
def test_timestamps_agree_with_datetime(epoch_ns):
    assert format_timestamp(epoch_ns) == timestamp(epoch_ns).encode()
    assert parse_timestamp(timestamp(epoch_ns).encode()) == epoch_ns - epoch_ns % 10**6


@pytest.mark.parametrize(
    ("value", "after_start_ns"),
    [
        (b"20170724-14:30:00", 0),
        (b"20170724-14:30:00.5", 500_000_000),
        (b"20170724-14:30:00.123456789", 123_456_789),
        (b"20170724-14:29:60", 0),
    ],
)
def test_a_timestamp_has_up_to_nine_decimals_and_leap_seconds(value, after_start_ns):
    assert parse_timestamp(value) == START_NS + after_start_ns


def test_quoted_bytes_are_escaped_short_and_free_of_secrets():
    assert printable(b"a\x01\n\x1b\\\xff") == r"a\x01\x0a\x1b\x5c\xff"
    assert printable(b"x" * 41) == "x" * 40 + "..."
    assert printable(b"B1|554=secret|") == "B1|554=***"


@pytest.mark.parametrize(
    ("sent", "answer"),
    [
        ("", ""),
        ("115=A|116=B|144=C|50=D|142=E|", "128=A|129=B|145=C|57=D|143=E|"),
        ("128=A|129=B|145=C|57=D|143=E|", "115=A|116=B|144=C|50=D|142=E|"),
        ("115=|116=B|", "129=B|"),
    ],
)
def test_reverse_route(sent, answer):
    assert reverse_route(parse_message(frame("35=D|" + sent)).fields) == wire(answer)
