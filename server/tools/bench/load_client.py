"""One FIX session of the load client. Its socket never blocks."""

import select
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Self

from bumpex.connection import open_socket
from bumpex.receive_times import StampedReader, enable_receive_stamps
from bumpex.server.tools.bench.load_script import LoadEncoder, LoadScript
from bumpex.server.tools.bench.reply_counter import ReplyCounter, RunInvalid
from bumpex.server.tools.bench.server_process import HOST, comp_id

REPLY_TIMEOUT_S = 30
READ_BYTES = 65_536


class LoadClient:
    def __init__(self, port: int, number: int = 0) -> None:
        self.socket = open_socket((HOST, port), REPLY_TIMEOUT_S)
        self.socket.setblocking(False)
        enable_receive_stamps(self.socket)
        self._reader = StampedReader()
        self.replies = ReplyCounter()
        self.requests = self.expected_fills = 0
        """Running totals over all the scripts that have been prepared."""
        self.unsent = b""
        self._encoder = LoadEncoder(comp_id(number))
        self.send(self._encoder.logon(time.time_ns()))
        poll_until([self], lambda: self.replies.logons > 0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.socket.close()

    def prepare(self, script: LoadScript) -> list[bytes]:
        self.requests += len(script)
        self.expected_fills += script.fills
        return self._encoder.encode(script, time.time_ns())

    def send(self, data: bytes) -> None:
        self.unsent += data
        with suppress(BlockingIOError):
            self.unsent = self.unsent[self.socket.send(self.unsent) :]

    def read(self) -> int:
        """Reads any waiting bytes. Returns the monotonic time of their arrival, or 0 if none."""
        if self.unsent:
            self.send(b"")
        try:
            data, arrived_ns = self._reader.read(self.socket, READ_BYTES)
        except BlockingIOError:
            return 0
        if not data:
            raise RunInvalid("the exchange closed the connection")
        self.replies.add(data)
        return arrived_ns


def poll_until(clients: Sequence[LoadClient], done: Callable[[], bool]) -> None:
    """Sleeps between replies, so that the exchange has the cores to itself."""
    by_socket = {client.socket: client for client in clients}
    while not done():
        blocked = [client.socket for client in clients if client.unsent]
        readable, writable, _ = select.select(by_socket, blocked, [], REPLY_TIMEOUT_S)
        if not readable and not writable:
            raise RunInvalid(
                f"no reply for {REPLY_TIMEOUT_S} s, with {_describe_progress(clients)}"
            )
        for each in readable + writable:
            by_socket[each].read()


def await_replies(clients: Sequence[LoadClient]) -> None:
    """Waits for every expected acknowledgement and fill. Raises RunInvalid if more arrive."""
    requests, fills = (
        sum(client.requests for client in clients),
        sum(client.expected_fills for client in clients),
    )
    poll_until(clients, lambda: sum(_reply_counts(clients)) >= requests + fills)
    if _reply_counts(clients) != (requests, fills):
        raise RunInvalid(f"the run ended with {_describe_progress(clients)}")


def _reply_counts(clients: Sequence[LoadClient]) -> tuple[int, int]:
    acks = sum(client.replies.acks for client in clients)
    return acks, sum(client.replies.fills for client in clients)


def _describe_progress(clients: Sequence[LoadClient]) -> str:
    acks, fills = _reply_counts(clients)
    return (
        f"{acks} of {sum(client.requests for client in clients)} answers"
        f" and {fills} of {sum(client.expected_fills for client in clients)} fills"
    )
