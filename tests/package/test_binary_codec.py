"""The client's binary codec and stream layer, against the specification and a real packet."""

from decimal import Decimal

import dpkt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bumpex.binary_codec import BinaryDecoder, decode, encode, encode_seq_msg
from bumpex.binary_requests import cl_ord_id_number
from bumpex.binary_streams import StreamSession
from tests.support.shared_data import SHARED, needs

SECOND = 10**9
TG, GT, REF = (kind << 56 | 1 for kind in (15, 13, 33))
STATED_SIZES = {
    "Login": 76,
    "LoginResponse": 21,
    "StreamAvail": 21,
    "Heartbeat": 4,
    "Open": 30,
    "OpenResponse": 14,
    "Close": 12,
    "CloseResponse": 13,
    "SeqMsg": 32,
    "NewOrder": 65,
    "Cancel": 28,
    "Modify": 34,
    "BulkCancel": 31,
    "SequencedFiller": 4,
    "OrderAck": 102,
    "CancelAck": 74,
    "PriorityUpdateAck": 62,
    "ExecutionReport": 84,
    "TradeBust": 82,
    "Reject": 43,
    "SymbolReferenceData": 56,
    "MPVClassReferenceData": 50,
    "MPIDConfiguration": 83,
    "MMIDConfiguration": 142,
    "SessionConfigurationAck": 98,
    "SessionConfigurationRequest": 74,
}
FILL = bytes.fromhex(
    "05097400010000010d01000d0900000000000000000000000000167b0d12d114"
    "900254000000167b0d12d11401000000504c5241020000000000000007000000"
    "0000000000010900050000004015e73b00000000000000006400000064000000"
    "4100000000000000000100000000000000000000"
)
"""Written out by hand from the specification's tables."""


def given_fields(message):
    return {name: value for name, value in message.items() if value}


def test_each_message_has_its_stated_size():
    assert {name: len(encode(name, {})) for name in STATED_SIZES} == STATED_SIZES
    assert len(encode("NewOrder", {"MaxFloor": 100})) == 106
    assert len(encode("OrderAck", {"MaxFloor": 100})) == 143
    assert len(encode("NewOrder", {"RoutingStrategy": 1})) == 97


@needs("more-captures")
def test_the_real_order_is_read_and_written():
    with (SHARED / "more-captures/binary/new-order.pcap").open("rb") as file:
        ((_, packet),) = dpkt.pcap.Reader(file)
    frame = bytes(dpkt.ethernet.Ethernet(packet).data.data.data)
    fields = {"SymbolID": 56562, "MPID": "AAAA", "ClOrdID": 3410836, "OrderQty": 100}
    fields |= {"Price": Decimal("18.55"), "Side": 3, "OrdType": 2, "SelfTradeType": 3}
    fields |= {"TimeInForce": 2, "TradingSessionID": 2, "OrderCapacity": 1}
    stream_id, order = 2171098951 << 32 | 1107297617, decode(frame)
    assert (order.name, order.stream_id, order.seq) == ("NewOrder", stream_id, 426356)
    assert given_fields(order) == fields
    assert encode_seq_msg(stream_id, 426356, 0, encode("NewOrder", fields)) == frame


def test_a_fill_is_read_a_byte_at_a_time():
    decoder = BinaryDecoder()
    (fill,) = [each for byte in FILL for each in decoder.feed(bytes([byte]))]
    assert (fill.name, fill.seq, fill.timestamp) == ("ExecutionReport", 9, 15 * 10**17)
    assert given_fields(fill) == {
        "TransactTime": 15 * 10**17,
        "SymbolID": 1,
        "MPID": "PLRA",
        "OrderID": 2,
        "ClOrdID": 7,
        "DealID": 21475426560,
        "LastPx": Decimal("10.05"),
        "CumQty": 100,
        "LastQty": 100,
        "LiquidityIndicator": "A",
        "ParticipantType": 1,
    }


@settings(derandomize=True, max_examples=50, database=None, deadline=None)
@given(st.integers(0, 2**64 - 1), st.integers(0, 2**32 - 1), st.integers(0, 15))
def test_what_is_written_is_read_back(units, qty, side):
    fields = {"Price": Decimal(units) / 10**8, "OrderQty": qty, "Side": side, "MaxFloor": qty | 1}
    order = decode(encode("NewOrder", fields))
    assert {name: order[name] for name in fields} == fields


@pytest.mark.parametrize(
    "fields",
    [
        *({"OrderQty": qty} for qty in (-1, 2**32, "1.5", 1.5)),
        *({"Price": price} for price in ("-1", "0.000000001", "NaN", "Infinity", "1e30", "x")),
        *({"MPID": "ABCDE"}, {"UserData": "é"}, {"Side": 16}, {"Qty": 1}),
        {"RoutingStrategy": 1, "MaxFloor": 100},
    ],
)
def test_a_value_that_does_not_fit_is_refused_by_name(fields):
    with pytest.raises(ValueError, match=next(iter(fields))):
        encode("NewOrder", fields)


@pytest.mark.parametrize("data", [b"\x04\x02\x00\x00", b"\x02\x02\x05\x00x", b"\x05\x09\x04\x00"])
def test_a_length_that_is_too_short_is_an_error(data):
    with pytest.raises(ValueError):
        list(BinaryDecoder().feed(data))


def test_a_number_is_its_own_cl_ord_id_and_a_name_is_apart_from_it():
    assert [cl_ord_id_number(each) for each in (7, "7", str(2**64 - 1))] == [7, 7, 2**64 - 1]
    assert len({cl_ord_id_number(each) for each in ("7", "07", "B1", "b1", str(2**64))}) == 5


class Line:
    """A stream layer, with what it wrote and what it passed on."""

    def __init__(self):
        self.session, self.written, self.read, self.events = StreamSession(self), [], [], []

    def on_outbound(self, data):
        self.written.append(decode(data))

    def on_inbound(self, message):
        self.read += [message.seq] * bool(message.seq)

    def on_duplicate(self, message):
        self.events.append(f"duplicate {message.seq}")

    def on_ready(self):
        self.events.append("ready")

    def on_timeout(self):
        self.events.append("timeout")

    def give(self, name, **fields):
        self.session.receive(encode(name, fields), 0)

    def give_report(self, *numbers):
        for seq in numbers:
            self.session.receive(encode_seq_msg(GT, seq, 0, encode("Reject", {})), 0)

    def log_in(self, tg_seq, gt_seq, sess_num=0):
        self.session.log_in("BINARY1", "bumpex", "XASE", 0)
        self.give("LoginResponse")
        for stream, seq in ((TG, tg_seq), (GT, gt_seq), (REF, 1)):
            self.give("StreamAvail", StreamID=stream + sess_num, NextSeq=seq)
            self.give("OpenResponse", StreamID=stream + sess_num)
        return self.take_written()[1:]

    def take_written(self):
        written, self.written = self.written, []
        return [(each.name, each.seq or each.get("StartSeq")) for each in written]


@pytest.fixture
def line():
    line = Line()
    assert line.log_in(5, 9) == [("Open", 5), ("Open", 9), ("Open", 1)]
    return line


def test_a_gap_is_read_again_and_a_repeat_is_dropped(line):
    line.give_report(9, 9, 11, 12)
    assert line.take_written() == [("Close", None), ("Open", 10)]
    line.give("CloseResponse", StreamID=GT)
    line.give("OpenResponse", StreamID=GT)
    line.give_report(10, 11, 12)
    assert (line.read, line.events) == ([9, 10, 11, 12], ["ready", "duplicate 9"])


def test_a_message_that_is_advertised_twice_and_never_comes_is_read_again(line):
    line.give("StreamAvail", StreamID=GT, NextSeq=10)
    assert line.take_written() == []
    line.give("StreamAvail", StreamID=GT, NextSeq=10)
    assert line.take_written() == [("Close", None), ("Open", 9)]


def test_only_what_did_not_arrive_is_sent_again(line):
    for name in ("NewOrder", "Cancel"):
        line.session.send(name, {}, 0)
    line.give_report(9)
    assert line.take_written() == [("NewOrder", 5), ("Cancel", 6)]
    assert line.log_in(6, 20) == [("Open", 6), ("Cancel", 6), ("Open", 10), ("Open", 1)]


def test_new_streams_are_read_from_the_start_and_nothing_is_sent_again(line):
    line.session.send("NewOrder", {}, 0)
    line.take_written()
    assert line.log_in(1, 4, sess_num=1) == [("Open", 1)] * 3


def test_it_beats_every_second_and_gives_up_after_five_silent_ones(line):
    for second in range(1, 6):
        assert line.session.next_timer_ns() == second * SECOND
        line.session.tick(second * SECOND)
    assert line.take_written() == [("Heartbeat", None)] * 4
    assert line.events == ["ready", "timeout"]
