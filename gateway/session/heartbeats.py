"""Keeps a quiet connection alive, and notices a dead one."""

from bumpex.gateway.session.events import Change
from bumpex.gateway.session.link import Link
from bumpex.gateway.session.replies import Replies
from bumpex.gateway.session.session import Session
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.timestamps import NS_PER_S


class Heartbeats:
    """The timers of one HeartBtInt. An interval of 0 turns them off."""

    ALLOWANCE_PERCENT = 20
    """FIX suggests a fifth of the interval for transmission."""

    def __init__(
        self, session: Session, link: Link, replies: Replies, interval_s: int, now_ns: int
    ) -> None:
        self.interval_s = interval_s
        self.logout_deadline_ns: int | None = None
        """While our Logout waits for its answer."""
        self._session = session
        self._link = link
        self._replies = replies
        self._interval_ns = interval_s * NS_PER_S
        self._patience_ns = self._interval_ns * (100 + self.ALLOWANCE_PERCENT) // 100
        self._silence_ends_ns = now_ns + self._patience_ns
        self._testing = False
        link.wake_at(self.next_wake_ns)

    @property
    def next_wake_ns(self) -> int | None:
        if self.logout_deadline_ns is not None or not self._interval_ns:
            return self.logout_deadline_ns
        return min(self._silence_ends_ns, self._link.last_write_ns + self._interval_ns)

    def heard(self, now_ns: int) -> None:
        """Any message shows that the client is there, not only the answer to a TestRequest."""
        self._silence_ends_ns = now_ns + self._patience_ns
        self._testing = False

    def tick(self, now_ns: int) -> None:
        if self.logout_deadline_ns is not None:
            if now_ns >= self.logout_deadline_ns:
                reason = "No answer to a Logout"
                self._link.log.warning("fix_disconnected", reason=reason)
                self._link.close(Change.EXPELLED, reason)
        elif not self._interval_ns:
            return
        elif now_ns < self._silence_ends_ns:
            if now_ns >= self._link.last_write_ns + self._interval_ns:
                self._beat(now_ns)
        elif self._testing:
            reason = "No answer to a TestRequest"
            self._link.log.warning("fix_disconnected", reason=reason)
            self.give_up(reason)
        else:
            self._testing = True
            self._silence_ends_ns = now_ns + self._interval_ns
            self.send_test_request(None)

    def send_test_request(self, test_id: str | None) -> None:
        test_id = test_id or f"TEST-{self._session.next_out}"
        self._session.send_transient(msg_types.TEST_REQUEST, {tags.TEST_REQ_ID: test_id})

    def give_up(self, reason: str) -> None:
        """The line counts as lost, so a Logout would only spend a sequence number."""
        self._link.close(Change.LOST, reason)

    def _beat(self, now_ns: int) -> None:
        if self._link.faults.is_silent(now_ns):
            self._link.last_write_ns = now_ns
        else:
            self._session.send_transient(msg_types.HEARTBEAT, {})
