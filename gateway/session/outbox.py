"""What the acceptor has to say to its sockets, until the driver collects it."""

from collections import defaultdict


class AcceptorOutbox:
    def __init__(self) -> None:
        self.chunks: defaultdict[int, list[bytes]] = defaultdict(list)
        """By connection. A link appends to its own."""
        self._closed_output: list[tuple[int, bytes | None]] = []

    def close(self, connection: int) -> None:
        if chunks := self.chunks.pop(connection, None):
            self._closed_output.append((connection, b"".join(chunks)))
        self._closed_output.append((connection, None))

    def drain(self) -> list[tuple[int, bytes | None]]:
        output, self._closed_output = self._closed_output, []
        if self.chunks:
            for connection, chunks in self.chunks.items():
                output.append((connection, b"".join(chunks)))
            self.chunks.clear()
        return output
