"""A connection whose session the exchange has ended, kept open for the client's own Logout.

That answer has a MsgSeqNum. If it went uncounted, the client's next Logon would show a false gap.
"""

from bumpex.gateway.session.context import AcceptorContext
from bumpex.gateway.session.events import MessageReceived
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.framer import FixFramer, FrameOverflow
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.masking import mask_secrets
from bumpex.gateway.wire.message import ParsedMessage, parse_message


class LogoutWait:
    def __init__(
        self, connection: int, session: FixSession, framer: FixFramer, context: AcceptorContext
    ) -> None:
        limits = context.limits
        self.deadline_ns = context.clock.now_ns() + limits.logout_wait_ns + 2 * limits.delay_ns
        self._connection = connection
        self._session = session
        self._logons = session.counts.logons
        self._framer = framer
        self._context = context

    def receive(self, data: bytes, read_ns: int) -> bool:
        """Returns True once the wait is over. Other messages are dropped, to be resent later."""
        self._framer.feed(data)
        while frame := self._framer.next_frame():
            if isinstance(frame, FrameOverflow):
                return True
            message = parse_message(frame) if isinstance(frame, bytes) else None
            if isinstance(message, ParsedMessage) and message.msg_type == msg_types.LOGOUT:
                self._count(message, read_ns)
                return True
        return False

    def _count(self, logout: ParsedMessage, read_ns: int) -> None:
        session, clock = self._session, self._context.clock
        if session.counts.logons != self._logons:
            return  # The client has logged on again from another connection.
        wall_ns = clock.wall_ns() - clock.now_ns() + read_ns
        event = MessageReceived(
            session.comp_id, self._connection, read_ns, wall_ns, mask_secrets(logout), False
        )
        for listener in self._context.tap.inbound_listeners:
            listener(event)
        session.counts.messages_in += 1
        if parse_unsigned(logout.fields.get(tags.MSG_SEQ_NUM, b"")) == session.next_in:
            session.set_next_in(session.next_in + 1)
