"""Selects the binary messages that an injected fault acts on."""

from typing import Final

from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.layout import type_of
from bumpex.gateway.session.faults import FaultTrigger

_PAYLOAD: Final = layouts.SEQ_MSG.size
_FIX_MSG_TYPES: Final = {
    layouts.HEARTBEAT.msg_type: b"0",
    layouts.STREAM_AVAIL.msg_type: b"0",
    layouts.MODIFY.msg_type: b"G",
    layouts.CANCEL.msg_type: b"F",
    layouts.BULK_CANCEL.msg_type: b"F",
    layouts.ORDER_ACK.msg_type: b"8",
    layouts.CANCEL_ACK.msg_type: b"8",
    layouts.PRIORITY_UPDATE.msg_type: b"8",
    layouts.EXECUTION.msg_type: b"8",
    layouts.BUST.msg_type: b"8",
}


class BinaryFaultTrigger(FaultTrigger):
    """Without a `msg_type` it counts SeqMsgs. With one, it counts that FIX message's equivalent."""

    def consume(self, message: bytes) -> bool:
        is_sequenced = type_of(message) == layouts.SEQ_MSG.msg_type
        if not self.count or not (self.msg_type or is_sequenced):
            return False
        payload = message[_PAYLOAD:] if is_sequenced else message
        if self.msg_type and _fix_msg_type(payload) != self.msg_type:
            return False
        self.count -= 1
        return True


def _fix_msg_type(message: bytes) -> bytes | None:
    msg_type = type_of(message)
    if msg_type == layouts.ORDER.msg_type:
        return b"G" if layouts.ORDER.read(message)["OrigClOrdID"] else b"D"
    if msg_type == layouts.REJECT.msg_type:
        return b"8" if layouts.REJECT.read(message)["RejectType"] == 1 else b"9"
    return _FIX_MSG_TYPES.get(msg_type)
