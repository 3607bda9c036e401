"""Gives binary messages the tags of the pillar FIX dialect, so one vocabulary names both.

A binary report leaves out what the firm is expected to know, such as a fill's side and symbol.
Those come from the reference data and from the order's earlier messages.
"""

import re
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import dataclass, field

from bumpex.binary_codec import BinaryMessage
from bumpex.binary_layouts import REPORTS, describe_status
from bumpex.binary_requests import CODED_FIELDS, PLAIN_FIELDS, cl_ord_id_number, coded_tags
from bumpex.initiator import FixMessage, timestamp

MAX_CL_ORD_IDS = 200_000
"""How many ClOrdIDs are remembered. Beyond this, the oldest are forgotten."""

_EXEC_TYPES = {1: "0", 2: "0", 4: "6", 5: "6", 6: "E", 7: "M", 8: "5", 9: "5", 11: "4", 12: "3"}
_EXEC_TYPES |= dict.fromkeys(range(13, 17), "C")
"""By AckType."""
_REQUEST_TYPES = {"NewOrder": "D", "Modify": "G", "Cancel": "F", "BulkCancel": "F"}
_REPORT_FIELDS = {
    "OrderID": 37,
    "LeavesQty": 151,
    "CumQty": 14,
    "LastQty": 32,
    "LastPx": 31,
    "DealID": 9483,
    "LiquidityIndicator": 9730,
    "PreLiquidityIndicator": 9730,
    "WorkingPrice": 20004,
    "WorkingAwayFromDisplay": 20006,
    "FlowIndicator": 20005,
    "ParticipantType": 20008,
}
FIELD_NAMES = (
    {tag: name for name, tag in reversed(_REPORT_FIELDS.items())}
    | {tag: name for tag, name in PLAIN_FIELDS.items() if tag != 37}
    | {tag: name for tag, (name, _) in CODED_FIELDS.items()}
)
"""By tag, the binary field that it comes from."""


class TranslatedMessage(FixMessage):
    """A binary message under the tags that mean the same. `binary` is the message itself."""

    def __init__(self, tags: Mapping[int, object], binary: BinaryMessage) -> None:
        super().__init__((tag, str(v).encode()) for tag, v in tags.items() if v is not None)
        self.binary = binary


@dataclass(slots=True)
class _KnownOrder:
    terms: dict[int, object] = field(default_factory=dict)
    cum_qty: int = 0
    leaves_qty: int = 0


class BinaryTranslator:
    def __init__(self) -> None:
        self.symbol_ids: dict[str, int] = {}
        self.mpids: list[str] = []
        self.mmid = 0
        self.configuration: BinaryMessage | None = None
        """The latest SessionConfigurationAck."""
        self._symbols: dict[int, str] = {}
        self._names: OrderedDict[int, str] = OrderedDict()
        self._orders: OrderedDict[int, _KnownOrder] = OrderedDict()
        self._targets: OrderedDict[int, int] = OrderedDict()
        """The OrigClOrdID of each cancel, replace or modify sent, and 0 for a bulk cancel."""

    def symbol_id(self, symbol: str) -> int | None:
        return self.symbol_ids.get(re.sub(r"[ /]", ".", symbol.upper()))

    def name_cl_ord_id(self, cl_ord_id: int | str) -> int:
        """Returns its number, and has later messages show that number as `cl_ord_id`."""
        _remember(self._names, number := cl_ord_id_number(cl_ord_id), str(cl_ord_id))
        return number

    def translate(self, message: BinaryMessage) -> TranslatedMessage:
        """Takes the messages of both directions. With no FIX equivalent, tag 35 is the name."""
        tags: dict[int, object] = {35: message.name, 34: message.seq or None}
        if message.name in _REQUEST_TYPES:
            tags |= self._request_tags(message)
        elif message.name in REPORTS:
            tags |= self._report_tags(message)
        elif message.name in ("Heartbeat", "StreamAvail"):
            tags[35] = "0"
        elif message.get("Status"):
            tags[35] = "5" if message.name == "LoginResponse" else "3"
            tags[58] = f"{message.name} with {describe_status(message['Status'])}"
        else:
            self._note_reference_data(message)
        return TranslatedMessage(tags, message)

    def _note_reference_data(self, message: BinaryMessage) -> None:
        if message.name == "SymbolReferenceData":
            symbol = self._symbols[message["SymbolID"]] = message["NYSESymbol"].replace(" ", ".")
            self.symbol_ids[symbol] = message["SymbolID"]
        elif message.name == "MPIDConfiguration" and message["MPID"] not in self.mpids:
            self.mpids.append(message["MPID"])
        elif message.name == "MMIDConfiguration":
            self.mmid = self.mmid or message["MMID"]
        elif message.name == "SessionConfigurationAck":
            self.configuration = message

    def _common_tags(self, message: BinaryMessage) -> dict[int, object]:
        """0 is how a field is left out."""
        symbol_id = message["SymbolID"]
        tags: dict[int, object] = {55: self._symbols.get(symbol_id, symbol_id or None)}
        tags |= {tag: message[name] for tag, name in PLAIN_FIELDS.items() if message.get(name)}
        tags |= coded_tags(message) | {386: 1 if 336 in tags else None}
        return tags | {11: self._name(message.get("ClOrdID")), 41: self._name(tags.get(41))}

    def _request_tags(self, message: BinaryMessage) -> dict[int, object]:
        tags, target = self._common_tags(message), message.get("OrigClOrdID", 0)
        is_new = message.name == "NewOrder" and not target
        if is_new:
            self._targets.pop(message["ClOrdID"], None)
        else:
            _remember(self._targets, message["ClOrdID"], target)
        if message.name == "Modify" and target in self._orders:
            tags = self._orders[target].terms | tags | {38: message["OrderQty"]}
        msg_type = "G" if message.name == "NewOrder" and target else _REQUEST_TYPES[message.name]
        return tags | {
            35: msg_type,
            52: timestamp(message.timestamp) if message.timestamp else None,
        }

    def _report_tags(self, message: BinaryMessage) -> dict[int, object]:
        tags = self._common_tags(message) | {35: "8", 17: _exec_id(message.stream_id, message.seq)}
        tags |= {tag: message[name] for name, tag in _REPORT_FIELDS.items() if name in message}
        if code := message.get("ReasonCode"):
            tags[58] = f"R{code:03}: reason code {code}"
        if message.name == "Reject":
            target = self._targets.get(message["ClOrdID"])
            if message["RejectType"] == 1 and target is None:
                return tags | {150: "8", 39: "8", 14: 0, 151: 0}
            return tags | {35: "9", 41: self._name(target)}
        order = self._follow_order(message, tags)
        exec_type = _EXEC_TYPES.get(message.get("AckType", 0), f"#{message.get('AckType')}")
        if message.name == "ExecutionReport":
            exec_type = "1" if order.leaves_qty else "2"
        elif message.name == "TradeBust":
            tags |= {20: 1, 19: _exec_id(message["RefStreamID"], message["RefSeq"])}
            exec_type = "1" if order.leaves_qty else "2"
        elif message.name == "PriorityUpdateAck":
            tags[20007] = 2
        elif exec_type == "C":  # Its price and size are those of the trade that was prevented.
            tags |= {31: tags.pop(44, None), 32: tags.pop(38, None)}
        known = {tag: order.terms.get(tag) for tag in (54, 38, 44)}
        state = {150: exec_type, 14: order.cum_qty, 151: order.leaves_qty}
        return known | tags | state | {39: "0" if order.leaves_qty else exec_type}

    def _follow_order(self, message: BinaryMessage, tags: dict[int, object]) -> _KnownOrder:
        """Updates what is known of the order, and puts a CancelAck's ids where FIX has them."""
        ack_type, cl_ord_id = message.get("AckType"), message.get("ClOrdID", 0)
        earlier_id = message.get("OrigClOrdID") or cl_ord_id
        if message.name == "CancelAck":
            # After a self-trade, RefClOrdID is the other order's, and no request's.
            ref_id = message["RefClOrdID"]
            is_answer = ack_type in (4, 5, 7, 9) or self._targets.get(ref_id) in (0, earlier_id)
            cl_ord_id = ref_id if is_answer else earlier_id
            tags |= {11: self._name(cl_ord_id), 41: self._name(earlier_id) if is_answer else None}
        order = (self._orders.get(earlier_id) if ack_type != 1 else None) or _KnownOrder()
        if ack_type in (1, 8):
            order.terms = self._common_tags(message)
        elif ack_type == 9:
            order.terms |= {38: message["OrderQty"], 54: tags.get(54)}
        if ack_type in (1, 8, 9):
            _remember(self._orders, cl_ord_id, order)
        order.cum_qty = message.get("CumQty", order.cum_qty)
        order.leaves_qty = message.get("LeavesQty", order.leaves_qty)
        return order

    def _name(self, number: object) -> str | None:
        return self._names.get(number, str(number)) if number and isinstance(number, int) else None


def _exec_id(stream_id: int, seq: int) -> str:
    """A report's SeqMsgId, as a FIX drop copy writes it in ExecID."""
    return f"{stream_id:x}{seq:016x}"


def _remember[T](table: OrderedDict[int, T], cl_ord_id: int, value: T) -> None:
    table[cl_ord_id] = value
    if len(table) > MAX_CL_ORD_IDS:
        table.popitem(last=False)
