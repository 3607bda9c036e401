"""A FIX client that does only what a test spells out, on a real socket."""

import socket
import time
from collections import deque
from contextlib import suppress

from tests.support.live_server import TIMEOUT_S
from tests.support.wire_text import CheckingParser, frame, timestamp


class RawFixClient:
    def __init__(self, port, comp_id="BROKER1", tls=None, receive_buffer=None):
        self.socket = socket.socket()
        if receive_buffer:
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
        self.socket.settimeout(TIMEOUT_S)
        self.socket.connect(("127.0.0.1", port))
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname="localhost")
        self.comp_id, self.seq = comp_id, 1
        self._reader, self._inbox = CheckingParser(), deque()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.socket.close()

    def frame(self, msg_type, rest=""):
        self.seq += 1
        now = timestamp(time.time_ns())
        return frame(f"35={msg_type}|34={self.seq - 1}|49={self.comp_id}|52={now}|56=XASE|{rest}")

    def send_bytes(self, data):
        """Does not fail if the exchange has closed the connection. `receive` shows that."""
        with suppress(ConnectionError):
            self.socket.sendall(data)

    def request(self, msg_type, rest=""):
        self.send_bytes(self.frame(msg_type, rest))
        return self.receive()

    def log_on(self, terms="98=0|108=0|141=Y|"):
        answer = self.request("A", terms)
        assert answer.get(35) == b"A", answer

    def receive(self):
        """Returns the next message, or None once the connection is closed."""
        while not self._inbox:
            try:
                data = self.socket.recv(65_536)
            except ConnectionError:
                data = b""
            if not data:
                return None
            self._inbox += self._reader.read(data)
        return self._inbox.popleft()

    def count(self, marker, wanted):
        """Reads until `marker` has come `wanted` times. It does not parse, so as to keep up."""
        seen, tail = 0, b""
        while seen < wanted and (data := self.socket.recv(1 << 20)):
            seen += (tail + data).count(marker)
            tail = (tail + data)[1 - len(marker) :]
        return seen
