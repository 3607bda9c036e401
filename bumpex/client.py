"""A blocking FIX client, for trying the exchange and for tests."""

import ssl
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Literal, Self

from bumpex.dialects import DIALECTS, Pillar
from bumpex.initiator import Fields, FixMessage, timestamp
from bumpex.line import Line
from bumpex.report import SIDES, Event, Report, Side
from bumpex.session import ClientSession, FixError

__all__ = ["FixClient", "FixError", "Side", "Tags"]

Tags = Mapping[int, object]
Price = str | Decimal | None

REFUSALS = ("rejected", "cancel_rejected")
MOST_QUOTED = 10


class FixClient:
    """Logs on when it is made. It answers TestRequests and ResendRequests, and fills gaps.

    The standard dialect resets both sequence numbers, unless `reset` is false, and asks for no
    heartbeats. The pillar dialect cannot reset, so it takes up the exchange's numbers.
    """

    def __init__(
        self,
        comp_id: str = "BROKER1",
        *,
        host: str = "127.0.0.1",
        port: int = 9878,
        target: str = "XASE",
        version: Literal["4.2", "4.4"] = "4.2",
        timeout: float = 5.0,
        dialect: Literal["standard", "pillar"] = "standard",
        password: str | None = None,
        mpid: str | None = None,
        heartbeat: int | None = None,
        tls: ssl.SSLContext | bool = False,
        reset: bool = True,
        next_out: int = 1,
        next_in: int | None = None,
        logon_tags: Tags | None = None,
    ) -> None:
        if dialect not in DIALECTS:
            raise ValueError(f"dialect {dialect!r} is not one of {', '.join(DIALECTS)}")
        self.comp_id = comp_id
        self._dialect = DIALECTS[dialect](password, mpid)
        self._heartbeat_s = self._dialect.heartbeat_s if heartbeat is None else heartbeat
        self._address, self._timeout, self._logon_tags = (host, port), timeout, logon_tags or {}
        self._tls = ssl.create_default_context() if tls is True else tls or None
        self._session = ClientSession(comp_id, target, version, self._heartbeat_s)
        self._session.next_out, self._session.next_in = next_out, next_in
        self._log_on(reset and (next_out, next_in) == (1, None))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def next_out(self) -> int:
        """The MsgSeqNum of the next message sent. Raise it to make a gap."""
        return self._session.next_out

    @next_out.setter
    def next_out(self, seq: int) -> None:
        self._session.next_out = seq

    @property
    def next_in(self) -> int | None:
        return self._session.next_in

    def send(self, msg_type: str, fields: Fields = ()) -> None:
        """Sends any message. The standard header and trailer are added."""
        self._line.send(msg_type, fields)

    def order(
        self,
        cl_ord_id: str,
        side: Side,
        symbol: str,
        qty: int,
        price: Price = None,
        tags: Tags | None = None,
    ) -> None:
        """Sends a Day limit order, or without a price a market order. `tags` add or override."""
        self.send("D", {11: cl_ord_id, **self._terms(side, symbol, qty, price), **(tags or {})})

    def replace(
        self,
        cl_ord_id: str,
        orig_cl_ord_id: str,
        side: Side,
        symbol: str,
        qty: int,
        price: Price = None,
        tags: Tags | None = None,
    ) -> None:
        """Restates the whole order. `qty` counts the shares that have traded."""
        terms = self._terms(side, symbol, qty, price)
        self.send("G", {11: cl_ord_id, 41: orig_cl_ord_id, **terms, **(tags or {})})

    def cancel(self, cl_ord_id: str, orig_cl_ord_id: str, side: Side, symbol: str) -> None:
        self.send("F", {11: cl_ord_id, 41: orig_cl_ord_id, **self._request(side, symbol)})

    def receive(self, timeout: float | None = None) -> FixMessage:
        """The next message. Raises TimeoutError if none comes, and FixError at a disconnect."""
        if not self._session.inbox:
            self._line.wait(self._timeout if timeout is None else timeout)
        return self._session.inbox.popleft()

    def report(self, timeout: float | None = None) -> Report:
        """The next report. Raises FixError if a Reject or a Logout comes instead."""
        while (message := self.receive(timeout))[35] not in ("8", "9"):
            if message[35] in ("3", "5", "j"):
                what = "logged out" if message[35] == "5" else "rejected a message"
                raise FixError(f"the exchange {what}: {message.get(58, message)}")
        return Report.of(message)

    def wait_for(
        self, event: Event, cl_ord_id: str | None = None, timeout: float | None = None
    ) -> Report:
        """Passes over reports until this one. Raises FixError if the request is refused instead."""
        __tracebackhide__ = True
        deadline = time.monotonic() + (self._timeout if timeout is None else timeout)
        passed: deque[Report] = deque(maxlen=MOST_QUOTED)
        with suppress(TimeoutError):
            while not passed or time.monotonic() < deadline or self._session.inbox:
                report = self.report(deadline - time.monotonic())
                if report.event == event and cl_ord_id in (None, *_names(report)):
                    return report
                if report.event in REFUSALS and report.cl_ord_id == cl_ord_id:
                    raise FixError(f"{cl_ord_id} was {report.event}, not {event}: {report.text}")
                passed.append(report)
        seen = "".join(f"\n  {each.cl_ord_id} {each.event} {each.text}" for each in passed)
        raise TimeoutError(f"{cl_ord_id or 'no order'}: no {event!r} came; saw{seen or ' nothing'}")

    def disconnect(self) -> None:
        """Drops the line without a Logout."""
        self._line.close()

    def reconnect(self, *, reset: bool = False, port: int | None = None) -> None:
        """Logs on again where the numbers left off, so that what was missed is sent again."""
        self.close()
        self._address = (self._address[0], port or self._address[1])
        self._log_on(reset)

    def close(self) -> None:
        """Logs out, and waits for the answer so that the CompID is free again."""
        unread = []
        try:
            self.send("5")
            while (message := self.receive())[35] != "5":
                unread.append(message)
        except (OSError, FixError):
            pass  # The session is already over.
        finally:
            self._line.close()
            self._session.inbox.extendleft(reversed(unread))

    def _log_on(self, reset: bool) -> None:
        answer = self._try_logon(reset)
        if reset and answer[35] == "3" and 789 in answer and isinstance(self._dialect, Pillar):
            self._session.next_out, self._session.next_in = int(answer[789]), None
            answer = self._try_logon(False)
        if answer[35] != "A":
            raise FixError(answer.get(58, "the logon was refused"))
        self.logon = answer
        """The exchange's answer to the latest Logon."""
        if self._heartbeat_s:
            self._line.keep_alive()

    def _try_logon(self, reset: bool) -> FixMessage:
        session = self._session
        self._line = Line(session, self._address, self._tls, self._timeout)
        unread, session.inbox = session.inbox, deque()
        session.connected(time.time_ns(), reset=reset)
        own = self._dialect.logon(self.comp_id, reset)
        answer = None
        try:
            self.send("A", {98: 0, 108: self._heartbeat_s, **own, **self._logon_tags})
            answer = self.receive()
            return answer
        finally:
            if answer is None or answer[35] != "A":
                self._line.close()
            session.inbox.extendleft(each for each in reversed(unread) if each[35] != "5")

    def _terms(self, side: Side, symbol: str, qty: int, price: Price) -> dict[int, object]:
        request = self._request(side, symbol)
        own = self._dialect.order(side, priced=price is not None)
        limit = format(price, "f") if isinstance(price, Decimal) else price
        return {**own, 38: qty, 40: 1 if price is None else 2, 44: limit, **request}

    def _request(self, side: Side, symbol: str) -> dict[int, object]:
        if side not in SIDES:
            raise ValueError(f"side {side!r} is not one of {', '.join(SIDES)}")
        return {115: self._dialect.mpid, 54: SIDES[side], 55: symbol, 60: timestamp(time.time_ns())}


def _names(report: Report) -> tuple[str, ...]:
    return report.cl_ord_id, report.orig_cl_ord_id or report.cl_ord_id
