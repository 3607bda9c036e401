"""The streams that one connection has open for reading: first what is stored, then what is new."""

from collections.abc import Iterator

from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.codes import StreamStatus, StreamType
from bumpex.gateway.binary.session import BinarySession, StreamSubscriber
from bumpex.gateway.session.outbound_link import OutboundLink


class _ReadPosition:
    def __init__(self, next_seq: int, end_seq: int) -> None:
        self.next_seq = next_seq
        self.end_seq = end_seq
        """Reading stops before this number."""
        self.is_live = False
        """Until the replay has caught up, new messages are left for it to find in the store."""


class StreamReaders(StreamSubscriber):
    def __init__(self, session: BinarySession, link: OutboundLink) -> None:
        self._session = session
        self._link = link
        self._positions: dict[StreamType, _ReadPosition] = {}

    def open(self, stream: StreamType, start_seq: int, end_seq: int) -> None:
        position = self._positions[stream] = _ReadPosition(max(1, start_seq), end_seq)
        self._link.start_resend(self._replay(stream, position))

    def close(self, stream: StreamType) -> bool:
        """Returns whether the stream was open."""
        return self._positions.pop(stream, None) is not None

    def on_appended(self, stream: StreamType, seq: int, frame: bytes) -> None:
        position = self._positions.get(stream)
        if position is None or seq < position.next_seq:
            return
        status = self._link.write(frame) if position.is_live else "held"
        if stream is StreamType.GT:
            self._session.delivery_status = status
        if position.is_live and seq + 1 >= position.end_seq and self._link.is_open:
            self._link.write(self._end(stream))

    def _replay(self, stream: StreamType, position: _ReadPosition) -> Iterator[bytes]:
        """The link takes a few messages at a time, and only while the firm keeps up."""
        session = self._session
        while position.next_seq < (stop := min(position.end_seq, session.next_seq(stream))):
            for frame in session.read(stream, position.next_seq, stop - 1):
                if self._positions.get(stream) is not position:
                    return
                yield frame
            position.next_seq = stop
        position.is_live = True
        if position.next_seq >= position.end_seq and self._positions.get(stream) is position:
            yield self._end(stream)

    def _end(self, stream: StreamType) -> bytes:
        self.close(stream)
        return layouts.CLOSE_RESPONSE.pack(self._session.stream_id(stream), StreamStatus.OK)
