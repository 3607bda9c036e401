"""The most recent FIX messages of all sessions, in memory.

They are kept in encoded batches. That takes half the memory of the events themselves, and spares
the order path from freeing each one long after it has left the CPU's cache.
"""

from bisect import bisect_right
from collections import deque
from typing import Final

import msgspec

from bumpex.gateway.session.events import MessageReceived, MessageSent

MessageEvent = MessageReceived | MessageSent

MAX_WINDOW_BYTES: Final = 32 << 20
_encode: Final = msgspec.msgpack.Encoder().encode
_decode: Final = msgspec.msgpack.Decoder(list[MessageEvent]).decode


class WindowSnapshot:
    """A run of messages, which decodes a batch only when one of its messages is asked for."""

    def __init__(self, first_id: int, count: int, starts: list[int], batches: list[bytes]) -> None:
        self.first_id = first_id
        self.count = count
        self._starts = starts
        self._batches = batches
        self._decoded_index = -1
        self._decoded: list[MessageEvent] = []

    def get(self, message_id: int) -> MessageEvent:
        index = bisect_right(self._starts, message_id) - 1
        if index != self._decoded_index:
            self._decoded_index, self._decoded = index, _decode(self._batches[index])
        return self._decoded[message_id - self._starts[index]]


class MessageWindow:
    def __init__(self, first_id: int, max_messages: int) -> None:
        self._next_id = first_id
        self._max_messages = max_messages
        self._batches: deque[bytes] = deque()
        self._starts: deque[int] = deque([first_id])
        """The id of each batch's first message, and then the next id."""
        self._size = 0

    def add(self, messages: list[MessageEvent]) -> None:
        batches, starts = self._batches, self._starts
        batches.append(_encode(messages))
        self._size += len(batches[-1])
        self._next_id += len(messages)
        starts.append(self._next_id)
        # The oldest batch may extend past the limit on messages.
        while batches and (
            self._next_id - starts[1] >= self._max_messages or self._size > MAX_WINDOW_BYTES
        ):
            self._size -= len(batches.popleft())
            starts.popleft()

    def since(self, after: int) -> WindowSnapshot:
        """Returns the messages with ids above `after`."""
        oldest_id = max(self._starts[0], self._next_id - self._max_messages, after + 1)
        first_id = min(oldest_id, self._next_id)
        count = self._next_id - first_id
        return WindowSnapshot(first_id, count, list(self._starts), list(self._batches))
