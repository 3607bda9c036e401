"""One FIX session of the load client. Its socket never blocks."""

import select
import socket
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Self

from bumpex.server.tools.bench.listing import comp_id
from bumpex.server.tools.bench.script import Encoder, Script
from bumpex.server.tools.bench.subject import HOST
from bumpex.server.tools.bench.tally import Spoiled, Tally

PATIENCE_S = 30
READ_BYTES = 65_536


class Line:
    def __init__(self, port: int, number: int = 0) -> None:
        self.socket = socket.create_connection((HOST, port), PATIENCE_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.setblocking(False)
        self.tally = Tally()
        self.requests = self.fills_due = 0
        """Of all that has been prepared."""
        self.unsent = b""
        self._encoder = Encoder(comp_id(number))
        self.send(self._encoder.logon(time.time_ns()))
        serve_until([self], lambda: self.tally.logons > 0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.socket.close()

    def prepare(self, script: Script) -> list[bytes]:
        self.requests += len(script)
        self.fills_due += script.fills
        return self._encoder.encode(script, time.time_ns())

    def send(self, data: bytes) -> None:
        self.unsent += data
        with suppress(BlockingIOError):
            self.unsent = self.unsent[self.socket.send(self.unsent) :]

    def read(self) -> int:
        """Returns when bytes came, on the monotonic clock, or 0 if none have."""
        if self.unsent:
            self.send(b"")
        try:
            data = self.socket.recv(READ_BYTES)
        except BlockingIOError:
            return 0
        now_ns = time.monotonic_ns()
        if not data:
            raise Spoiled("the exchange closed the connection")
        self.tally.add(data)
        return now_ns


def serve_until(lines: Sequence[Line], done: Callable[[], bool]) -> None:
    """Sleeps between replies, so that the exchange has the cores to itself."""
    by_socket = {line.socket: line for line in lines}
    while not done():
        blocked = [line.socket for line in lines if line.unsent]
        readable, writable, _ = select.select(by_socket, blocked, [], PATIENCE_S)
        if not readable and not writable:
            raise Spoiled(f"no reply for {PATIENCE_S} s, with {_account(lines)}")
        for each in readable + writable:
            by_socket[each].read()


def settle(lines: Sequence[Line]) -> None:
    """Waits for every answer and fill that is due, and accepts no more than those."""
    requests, fills = sum(line.requests for line in lines), sum(line.fills_due for line in lines)
    serve_until(lines, lambda: sum(_counts(lines)) >= requests + fills)
    if _counts(lines) != (requests, fills):
        raise Spoiled(f"the run ended with {_account(lines)}")


def _counts(lines: Sequence[Line]) -> tuple[int, int]:
    return sum(line.tally.answers for line in lines), sum(line.tally.fills for line in lines)


def _account(lines: Sequence[Line]) -> str:
    answers, fills = _counts(lines)
    return (
        f"{answers} of {sum(line.requests for line in lines)} answers"
        f" and {fills} of {sum(line.fills_due for line in lines)} fills"
    )
