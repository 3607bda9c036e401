"""What the acceptor has to say to its sockets, until the driver collects it."""


class Outbox:
    def __init__(self) -> None:
        self._chunks: dict[int, list[bytes]] = {}
        self._finished: list[tuple[int, bytes | None]] = []

    def write(self, connection: int, data: bytes) -> None:
        if chunks := self._chunks.get(connection):
            chunks.append(data)
        else:
            self._chunks[connection] = [data]

    def close(self, connection: int) -> None:
        if chunks := self._chunks.pop(connection, None):
            self._finished.append((connection, b"".join(chunks)))
        self._finished.append((connection, None))

    def drain(self) -> list[tuple[int, bytes | None]]:
        output, self._finished = self._finished, []
        if self._chunks:
            for connection, chunks in self._chunks.items():
                output.append((connection, b"".join(chunks)))
            self._chunks.clear()
        return output
