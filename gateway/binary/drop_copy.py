"""On a FIX drop copy, a binary order's ExecID is the SeqMsgId of its report on GT."""

import re
from typing import Final

from bumpex.gateway.binary.codes import StreamType
from bumpex.gateway.binary.session import BinarySession

_EXEC_ID_FIELD: Final = re.compile(rb"(\x011[79]=)(\d+)(?=\x01)")


def with_seq_msg_ids(session: BinarySession, body: bytes, own_fields: bytes) -> bytes:
    """Rewrites ExecID (17) and ExecRefID (19). A binary request has no tags of its own to echo."""
    stream_id = session.stream_id(StreamType.GT)
    return _EXEC_ID_FIELD.sub(
        lambda found: b"%b%x%016x" % (found[1], stream_id, session.find_seq(int(found[2]))), body
    )
