"""The order ticket's in-process FIX client. Its messages pass through the delay like any other."""

import asyncio
from collections import deque
from collections.abc import Callable
from time import monotonic_ns, time_ns

from bumpex.initiator import Fields, FixMessage
from bumpex.server.control.console.console_session import console_session
from bumpex.server.runtime.live_exchange import LiveExchange
from bumpex.server.runtime.member_socket import MemberSocket
from bumpex.session import ClientSession, FixError

PEER = "console"
SLICE_BYTES = 256
"""How many bytes of reports are parsed before the event loop gets a turn."""


class ConsoleFixClient(MemberSocket):
    """One connection, from its Logon until either side ends it."""

    def __init__(self, live: LiveExchange, on_message: Callable[[FixMessage, int], None]) -> None:
        super().__init__(live, lambda: live.exchange.fix)
        settings = live.exchange.settings
        session = console_session(settings)
        self.is_open = True
        self._on_message = on_message
        self._unread: deque[tuple[bytes, int]] = deque()
        self._session = ClientSession(session.comp_id, settings.comp_id, "4.4", heartbeat_s=0)
        self._session.connected(time_ns(), reset=True)
        self._connection_id = live.register_socket(self, PEER)
        password = session.password and session.password.get_secret_value()
        self.send_message("A", {98: 0, 108: 0, 141: "Y", 553: session.comp_id, 554: password})

    def send_message(self, msg_type: str, fields: Fields) -> int:
        """Sends a message, and returns the time at which it entered the delay."""
        self._session.send(msg_type, fields, time_ns())
        return self._flush_outbox()

    def send(self, data: bytes | None) -> None:
        """Takes bytes from the exchange, or None when the connection closes.

        The exchange calls this while it releases messages, so parsing is put off until afterwards.
        """
        if data is None:
            self.is_open = False
            self._live.sockets.pop(self._connection_id, None)
            return
        if not self._unread:
            asyncio.get_running_loop().call_soon(self._parse_next_slice)
        now_ns = monotonic_ns()
        starts = range(0, len(data), SLICE_BYTES)
        self._unread.extend((data[start : start + SLICE_BYTES], now_ns) for start in starts)

    def consumed(self, size: int) -> None:
        """No flow control is needed: each HTTP request waits for its order to leave the delay."""

    def _parse_next_slice(self) -> None:
        data, at_ns = self._unread.popleft()
        try:
            self._session.receive(data, time_ns())
        except FixError:
            # An operator has set the sequence numbers back. The next order logs on afresh.
            self._disconnect()
            self.send(None)
        inbox = self._session.inbox
        while inbox:
            if (message := inbox.popleft())[35] not in ("A", "0"):
                self._on_message(message, at_ns)
        self._flush_outbox()
        if self._unread:
            asyncio.get_running_loop().call_soon(self._parse_next_slice)

    def _flush_outbox(self) -> int:
        outbox, now_ns = self._session.outbox, monotonic_ns()
        if outbox and self.is_open:
            self._live.receive_in_process(self._connection_id, bytes(outbox), now_ns)
        outbox.clear()
        return now_ns
