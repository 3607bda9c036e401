"""The layouts against a packet of the real gateway, and the sizes that the specification states."""

import pytest

from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.framer import BinaryFramer
from bumpex.gateway.binary.message_text import from_log_text, named_values, to_log_text
from bumpex.gateway.binary.order_fields import TranslatedRequest
from tests.support.binary_harness import BinaryHarness, login, px
from tests.support.shared_data import SHARED, needs

STATED_SIZES = {
    0x0201: 76,
    0x0202: 21,
    0x0203: 21,
    0x0204: 4,
    0x0205: 30,
    0x0206: 14,
    0x0207: 12,
    0x0208: 13,
    0x0905: 32,
    0x0232: 56,
    0x0230: 50,
    0x0231: 12,
    0x0272: 83,
    0x0273: 142,
    0x0220: 74,
    0x0221: 98,
    0x0240: 65,
    0x0241: 41,
    0x0261: 32,
    0x0246: 5,
    0x0280: 28,
    0x0270: 34,
    0x0281: 31,
    0x0282: 4,
    0x0260: 102,
    0x0271: 74,
    0x0262: 62,
    0x0290: 84,
    0x0292: 82,
    0x0263: 43,
}


@pytest.fixture
def frame():
    """The capture has one packet, which ends with the message."""
    capture = (SHARED / "more-captures/binary/new-order.pcap").read_bytes()
    start = capture.index(b"\x05\x09\x61\x00")
    return capture[start : start + 97]


def test_every_layout_has_its_stated_size():
    assert {msg_type: each.size for msg_type, each in layouts.LAYOUTS.items()} == STATED_SIZES
    assert layouts.SYMBOL_2017.size == 56


def test_the_log_never_has_a_password():
    assert from_log_text(to_log_text(login(password="secret"))) == login(password="***")


@needs("more-captures")
def test_the_real_order_is_read_and_written_again(frame):
    framer = BinaryFramer()
    framer.feed(frame)
    assert (framer.next_frame(), framer.next_frame()) == (frame, None)
    header, order = (2171098951 << 32 | 1107297617, 426356, 0), layouts.ORDER.unpack(frame, 32)
    assert layouts.SEQ_MSG.unpack(frame) == header
    bits = int.from_bytes(bytes.fromhex("0000402061000032"), "little")
    assert order == (56562, b"AAAA", 0, b"\0", 3410836, 0, bits, 1855000000, 100, 0, bytes(8))
    assert layouts.SEQ_MSG.pack(*header, tail=layouts.ORDER.pack(*order)) == frame
    assert named_values(frame, False)[9:16] == [
        *(("Side", "3"), ("OrdType", "2"), ("SelfTradeType", "3"), ("TimeInForce", "2")),
        *(("TradingSessionID", "2"), ("OrderCapacity", "1"), ("Price", "18.55")),
    ]


@needs("more-captures")
def test_the_real_order_means_a_short_ioc_and_trades(frame):
    request = TranslatedRequest()
    request.add_order(frame[32:])
    text = "|".join(f"{tag}={value.decode()}" for tag, value in request.fields.items())
    assert text == "11=3410836|54=5|40=2|7928=O|59=3|336=2|528=A|114=N|38=100|44=18.55"

    harness = BinaryHarness(symbols=[{"symbol": "ABCD", "previous_close": "18.55"}])
    harness.enter_orders("BROKER1", "11=B|44=18.55")
    member = harness.trader()
    ours = frame[32:36] + b"\x01\0\0\0BINA" + frame[44:]
    assert member.send(member.seq_msg(ours)).pick("id", "price") == [
        ("ack", 3410836, px("18.55")),
        ("fill", 3410836, px("18.55")),
    ]
