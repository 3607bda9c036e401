"""Keeps a quiet connection alive, and notices a dead one."""

from bumpex.gateway.session.link import Link
from bumpex.gateway.session.session import Session
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.timestamps import NS_PER_S


class Heartbeats:
    """The timers of one HeartBtInt. An interval of 0 turns them off."""

    def __init__(self, session: Session, link: Link, interval_s: int, now_ns: int) -> None:
        self._session = session
        self._link = link
        self._interval_ns = interval_s * NS_PER_S
        # FIX suggests a fifth of the interval as the allowance for transmission.
        self._patience_ns = self._interval_ns * 6 // 5
        self._silence_ends_ns = now_ns + self._patience_ns
        self._testing = False

    @property
    def next_wake_ns(self) -> int | None:
        if not self._interval_ns:
            return None
        return min(self._silence_ends_ns, self._link.last_write_ns + self._interval_ns)

    def heard(self, now_ns: int) -> None:
        """Any message shows that the client is there, not only the answer to a TestRequest."""
        self._silence_ends_ns = now_ns + self._patience_ns
        self._testing = False

    def tick(self, now_ns: int) -> None:
        if not self._interval_ns:
            return
        if now_ns < self._silence_ends_ns:
            if now_ns >= self._link.last_write_ns + self._interval_ns:
                self._session.send_transient(msg_types.HEARTBEAT, {})
        elif self._testing:
            # The line counts as lost, so a Logout would only spend a sequence number.
            self._link.log.warning("fix_disconnected", reason="No answer to a TestRequest")
            self._link.close()
        else:
            self._testing = True
            self._silence_ends_ns = now_ns + self._interval_ns
            test_id = f"TEST-{self._session.next_out}"
            self._session.send_transient(msg_types.TEST_REQUEST, {tags.TEST_REQ_ID: test_id})
