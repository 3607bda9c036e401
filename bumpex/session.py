"""The session layer with an inbox and an outbox, for a caller that polls it."""

from collections import deque

from bumpex.initiator import Fields, FixMessage
from bumpex.session_layer import DiscardReason, InitiatorSession, SessionOptions


class FixError(Exception):
    """The exchange refused the logon or a request, or the session has ended."""


class ClientSession(InitiatorSession):
    """Leaves bytes to write in `outbox`, and messages for the application in `inbox`.

    `receive` raises FixError if the exchange's sequence numbers go backwards, and `tick` raises it
    if the exchange leaves a TestRequest unanswered.
    """

    def __init__(self, comp_id: str, target: str, version: str, heartbeat_s: int) -> None:
        super().__init__(comp_id, target, version, SessionOptions(), self)
        self.heartbeat_s = heartbeat_s
        self.outbox = bytearray()
        self.inbox: deque[FixMessage] = deque()
        self._wants_duplicates = False

    def connected(self, now_ns: int, *, reset: bool) -> None:
        """Starts a new connection. The sequence numbers carry on, unless `reset` is true."""
        self.on_disconnect()
        self.on_connect(now_ns)
        self.outbox.clear()
        if reset:
            self.reset_sequence(1, None)

    def send(self, msg_type: str, fields: Fields, now_ns: int) -> None:
        """Sends a message. Once the caller has asked for a resend, duplicates reach the inbox."""
        self._wants_duplicates |= msg_type == "2"
        super().send(msg_type, fields, now_ns)

    def tick(self, now_ns: int) -> None:
        if not self.logout_sent:
            super().tick(now_ns)

    def on_outbound(self, data: bytes) -> None:
        self.outbox += data

    def on_inbound(self, message: FixMessage) -> None:
        # A Heartbeat that answers the caller's own TestRequest is for the caller.
        is_answer = message[35] == "0" and message.get(112) not in (
            None,
            self.options.test_request_id,
        )
        if is_answer or message[35] not in ("0", "1", "2", "4"):
            self.inbox.append(message)

    def on_discard(self, message: FixMessage, reason: DiscardReason) -> None:
        # A Reject or a Logout is delivered even if its MsgSeqNum is too low: it gives the reason.
        if reason == "sequence_too_low" and message[35] not in ("3", "5"):
            raise FixError(
                f"the exchange sent MsgSeqNum {message[34]} where {self.next_in} was due;"
                " if it was reset, use reconnect(reset=True)"
            )
        if reason == "sequence_too_low" or (reason == "duplicate" and self._wants_duplicates):
            self.inbox.append(message)

    def on_timeout(self) -> None:
        raise FixError("the exchange did not answer a TestRequest")
