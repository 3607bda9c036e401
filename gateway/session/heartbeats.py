"""Sends Heartbeats on a quiet connection, and detects a dead one with a TestRequest."""

from bumpex.gateway.session.events import SessionTransition
from bumpex.gateway.session.outbound_link import OutboundLink
from bumpex.gateway.session.rejector import SessionRejector
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.timestamps import NS_PER_S


class HeartbeatMonitor:
    """The timers of one HeartBtInt. An interval of 0 turns them off."""

    GRACE_PERCENT = 20
    """FIX suggests a fifth of the interval for transmission."""

    def __init__(
        self,
        session: FixSession,
        link: OutboundLink,
        rejector: SessionRejector,
        interval_s: int,
        now_ns: int,
    ) -> None:
        self.interval_s = interval_s
        self.logout_deadline_ns: int | None = None
        """When to stop waiting for the reply to our Logout, or None if no reply is awaited."""
        self._session = session
        self._link = link
        self._rejector = rejector
        self._interval_ns = interval_s * NS_PER_S
        self._receive_timeout_ns = self._interval_ns * (100 + self.GRACE_PERCENT) // 100
        self._receive_deadline_ns = now_ns + self._receive_timeout_ns
        self._is_test_request_pending = False
        link.wake_at(self.next_wake_ns)

    @property
    def next_wake_ns(self) -> int | None:
        if self.logout_deadline_ns is not None or not self._interval_ns:
            return self.logout_deadline_ns
        return min(self._receive_deadline_ns, self._link.last_write_ns + self._interval_ns)

    def on_inbound(self, now_ns: int) -> None:
        """Any message shows that the client is there, not only the answer to a TestRequest."""
        self._receive_deadline_ns = now_ns + self._receive_timeout_ns
        self._is_test_request_pending = False

    def tick(self, now_ns: int) -> None:
        if self.logout_deadline_ns is not None:
            if now_ns >= self.logout_deadline_ns:
                reason = "No answer to a Logout"
                self._link.log.warning("fix_disconnected", reason=reason)
                self._link.close(SessionTransition.FORCED_OUT, reason)
        elif not self._interval_ns:
            return
        elif now_ns < self._receive_deadline_ns:
            if now_ns >= self._link.last_write_ns + self._interval_ns:
                self._send_heartbeat(now_ns)
        elif self._is_test_request_pending:
            reason = "No answer to a TestRequest"
            self._link.log.warning("fix_disconnected", reason=reason)
            self.on_timeout(reason)
        else:
            self._is_test_request_pending = True
            self._receive_deadline_ns = now_ns + self._interval_ns
            self.send_test_request(None)

    def send_test_request(self, test_id: str | None) -> None:
        test_id = test_id or f"TEST-{self._session.next_out}"
        self._session.send_admin(msg_types.TEST_REQUEST, {tags.TEST_REQ_ID: test_id})

    def on_timeout(self, reason: str) -> None:
        """Closes without a Logout, which would only spend a MsgSeqNum on a dead connection."""
        self._link.close(SessionTransition.CONNECTION_LOST, reason)

    def _send_heartbeat(self, now_ns: int) -> None:
        if self._link.faults.is_silent(now_ns):
            self._link.last_write_ns = now_ns
        else:
            self._session.send_admin(msg_types.HEARTBEAT, {})
