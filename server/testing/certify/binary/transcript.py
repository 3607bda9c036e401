"""Records one case's binary messages, under the FIX tags by which the order steps grade them."""

from collections.abc import Callable

from bumpex.binary_codec import BinaryMessage, decode
from bumpex.binary_layouts import GT, REFERENCE_DATA, TG, stream_type
from bumpex.binary_translator import BinaryTranslator, TranslatedMessage
from bumpex.gateway.binary import message_text
from bumpex.gateway.binary.codes import StreamType
from bumpex.gateway.binary.session import BinarySession
from bumpex.initiator import FixMessage
from bumpex.server.testing.certify.session_invariants import ORDER_MSG_TYPES, SessionInvariants
from bumpex.server.testing.certify.transcript import CaseTranscript
from bumpex.server.testing.certify.transcript_line import (
    CaseFailure,
    TranscriptLine,
    TranscriptLineKind,
)
from bumpex.server.testing.reports.results import Difference

_NO_MESSAGE = BinaryMessage("", {}, b"")


def binary_of(line: TranscriptLine) -> BinaryMessage:
    return line.message.binary if isinstance(line.message, TranslatedMessage) else _NO_MESSAGE


def is_about_stream(line: TranscriptLine, name: str, stream: int) -> bool:
    message = binary_of(line)
    return message.name == name and stream_type(message["StreamID"]) == stream


class StreamInvariants(SessionInvariants):
    """No ClOrdID is used twice, except to send again a request that was lost."""

    def __init__(self) -> None:
        super().__init__()
        self.open_streams: set[int] = set()

    def check_inbound(self, line: TranscriptLine) -> CaseFailure | None:
        message = binary_of(line)
        if message.name == "Login":
            self.open_streams.clear()
        elif is_about_stream(line, "Open", TG):
            self.next_from_client = message["StartSeq"]
        elif message.seq:
            self.next_from_client = message.seq + 1
        return self._check_cl_ord_id(line) if line.msg_type in ORDER_MSG_TYPES else None

    def record_outbound(self, line: TranscriptLine) -> None:
        message = binary_of(line)
        if message.name == "OpenResponse" and not message["Status"]:
            self.open_streams.add(stream_type(message["StreamID"]))
        elif message.name == "CloseResponse":
            self.open_streams.discard(stream_type(message["StreamID"]))
        elif stream_type(message.stream_id) == GT:
            super().record_outbound(line)

    def _is_resend(self, line: TranscriptLine, lost: TranscriptLine | None) -> bool:
        return lost is not None and dict(binary_of(lost)) == dict(binary_of(line))


class BinaryCaseTranscript(CaseTranscript):
    invariants: StreamInvariants

    def __init__(self, comp_id: str, post_notice: Callable[[str], None]) -> None:
        super().__init__(comp_id, post_notice)
        self.invariants = StreamInvariants()
        self.first_seq = 1
        """The number of the case's first message on GT."""
        self._translator = BinaryTranslator()
        self._next_ref_seq = 1

    @property
    def translator(self) -> BinaryTranslator:
        """It knows all of the session's reference data, whether or not the client has read it."""
        session = self.session
        assert isinstance(session, BinarySession)
        first, end = self._next_ref_seq, session.next_seq(StreamType.REF)
        for frame in session.read(StreamType.REF, first, end - 1) if first < end else ():
            self._translator.translate(decode(frame))
            self._next_ref_seq += 1
        return self._translator

    @property
    def unopened_streams(self) -> list[int]:
        """Those that the client needs for trading, and does not have open."""
        return [each for each in (GT, TG) if each not in self.invariants.open_streams]

    def begin_case(self) -> None:
        super().begin_case()
        self.first_seq = self.session.next_out

    def add(self, line: TranscriptLine) -> TranscriptLine:
        """Leaves out what would bury the case: reference data, earlier cases and advertisements."""
        message = binary_of(line)
        if line.kind is TranscriptLineKind.TO_CLIENT and (
            (message.name in REFERENCE_DATA and not message.get("AckStatus"))
            or (message.seq and stream_type(message.stream_id) != GT)
            or 0 < message.seq < self.first_seq
            or (message.name == "StreamAvail" and not self.unopened_streams)
        ):
            self.changed.set()
            return line
        return super().add(line)

    def _decode(self, data: bytes) -> FixMessage:
        if not data.startswith(message_text.PREFIX):  # A FIX client has knocked at the other port.
            return super()._decode(data)
        return self.translator.translate(decode(message_text.from_log_text(data)))

    def _reject_failure(self, reject: TranscriptLine) -> CaseFailure:
        refusal = binary_of(reject)
        status = Difference(None, "Status", "0", str(refusal["Status"]))
        return CaseFailure(f"The exchange sent {reject.message[58]}", [status], reject)
