"""A blocking FIX client, for trying the exchange and for tests."""

import ssl
import time
from collections import deque
from collections.abc import Mapping
from decimal import Decimal
from typing import Literal, Self

from bumpex.connection import ClientConnection
from bumpex.dialects import DIALECTS, PillarClientDialect
from bumpex.initiator import Fields, FixMessage, VersionName, timestamp
from bumpex.report import Report, Side, side_code, wait_for_report
from bumpex.session import ClientSession, FixError
from bumpex.subscription import Subscription
from bumpex.vocabulary import ReportWord

__all__ = ["FixClient", "FixError", "Side", "Tags"]

Tags = Mapping[int, object]
Price = str | Decimal | None


class FixClient:
    """A blocking FIX client, which logs on as `comp_id` when it is made.

    It connects to `host` and `port`, and `target` is the exchange's CompID. `tls` is True or an
    SSLContext. It answers TestRequests and ResendRequests, and has gaps filled, so messages come
    once and in order. Each wait lasts at most `timeout` seconds, unless the call gives its own.

    The standard dialect resets both sequence numbers, unless `reset` is false or `next_out` or
    `next_in` is given. The pillar dialect needs `password` and `mpid`. It cannot reset, so it
    adopts the exchange's numbers. `heartbeat` is HeartBtInt: by default 0, or 30 for pillar.
    `logon_tags` are added to the Logon.

    Raises FixError if the logon is refused, OSError if the exchange cannot be reached or does not
    answer, and ValueError for an unknown dialect.
    """

    def __init__(
        self,
        comp_id: str = "BROKER1",
        *,
        host: str = "127.0.0.1",
        port: int = 9878,
        target: str = "XASE",
        version: VersionName = "4.2",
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
        self._subscriptions: dict[str, Subscription] = {}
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
        """The MsgSeqNum that is due from the exchange, or None before its first message."""
        return self._session.next_in

    def send(self, msg_type: str, fields: Fields = ()) -> None:
        """Sends a message of any MsgType, with the header and trailer added.

        `fields` is a mapping or a list of (tag, value) pairs, and None leaves a tag out. Raises
        FixError if the connection has ended, TimeoutError if the exchange has stopped reading, and
        ValueError for a value that holds SOH.
        """
        self._connection.write(lambda now_ns: self._session.send(msg_type, fields, now_ns))

    def order(
        self,
        cl_ord_id: str,
        side: Side,
        symbol: str,
        qty: int,
        price: Price = None,
        tags: Tags | None = None,
    ) -> None:
        """Sends a Day limit order, or a market order if there is no price, and does not wait.

        `side` is "buy", "sell", "short" or "short_exempt", and `price` is text or a Decimal. `tags`
        add fields or override them. Raises ValueError for another side, and otherwise as `send`
        does.
        """
        self.send(
            "D", {11: cl_ord_id, **self._order_fields(side, symbol, qty, price), **(tags or {})}
        )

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
        """Sends a cancel/replace of the order `orig_cl_ord_id`, and does not wait.

        `cl_ord_id` is the request's own ClOrdID. The other arguments restate the whole order, and
        `qty` includes the shares that have already traded. Raises as `order` does.
        """
        terms = self._order_fields(side, symbol, qty, price)
        self.send("G", {11: cl_ord_id, 41: orig_cl_ord_id, **terms, **(tags or {})})

    def cancel(self, cl_ord_id: str, orig_cl_ord_id: str, side: Side, symbol: str) -> None:
        """Sends a cancel of the order `orig_cl_ord_id`, and does not wait.

        `cl_ord_id` is the request's own ClOrdID, and `side` and `symbol` are the order's. Raises as
        `order` does.
        """
        self.send("F", {11: cl_ord_id, 41: orig_cl_ord_id, **self._request_fields(side, symbol)})

    def mass_cancel(
        self, cl_ord_id: str, symbol: str | None = None, side: Literal["buy", "sell"] | None = None
    ) -> int:
        """Cancels the session's open orders, or those in one symbol or on one side.

        It waits for the acknowledgement, and returns how many orders that selects. Their reports
        follow. Raises FixError if it is refused, as it is before FIX 4.4.
        """
        if side not in (None, "buy", "sell"):
            raise ValueError(f"side {side!r} is not one of buy, sell")
        scope = {530: 7 if symbol is None else 1, 55: symbol, 54: side and side_code(side)}
        fields = {11: cl_ord_id, **scope, 60: timestamp(time.time_ns())}
        [report] = self._ask("q", fields, "r", 11, cl_ord_id)
        if report[531] == "0":
            raise FixError(f"the exchange refused {cl_ord_id}: {report.get(58)}")
        return int(report[533])

    def subscribe(self, *symbols: str, depth: int = 0) -> Subscription:
        """Subscribes to these symbols' trades and best `depth` price levels, or all with 0.

        It waits for the snapshots. The books then move as `receive`, `report` or `wait_for` passes
        each update. Raises FixError if it is refused.
        """
        name, count = f"MD{self.next_out}", max(len(set(symbols)), 1)
        subscription = Subscription(name, symbols, depth)
        for message in self._ask("V", subscription.request_fields(1), "W", 262, name, count):
            subscription.apply(message)
        self._subscriptions[name] = subscription
        return subscription

    def unsubscribe(self, subscription: Subscription) -> None:
        """Ends a subscription, unless it has ended already, and does not wait."""
        if subscription.end_reason is None:
            subscription.end_reason = "the client unsubscribed"
            del self._subscriptions[subscription.request_id]
            self.send("V", subscription.request_fields(2))

    def receive(self, timeout: float | None = None) -> FixMessage:
        """Returns the next message, apart from those that only keep the session going.

        Raises TimeoutError if none comes in `timeout` seconds, and FixError at a disconnect.
        """
        message = self._next_message(self._timeout if timeout is None else timeout)
        if self._subscriptions and (subscription := self._subscriptions.get(message.get(262, ""))):
            subscription.apply(message)
        return message

    def report(self, timeout: float | None = None) -> Report:
        """Returns the next ExecutionReport or OrderCancelReject, and discards other messages.

        Raises FixError if a Reject, a BusinessMessageReject or a Logout comes instead. It takes
        `timeout` and otherwise raises as `receive` does.
        """
        while (message := self.receive(timeout))[35] not in ("8", "9"):
            if message[35] in ("3", "5", "j"):
                what = "logged out" if message[35] == "5" else "rejected a message"
                raise FixError(f"the exchange {what}: {message.get(58, message)}")
        return Report.of(message)

    def wait_for(
        self, event: ReportWord, cl_ord_id: str | None = None, timeout: float | None = None
    ) -> Report:
        """Returns the next report that `event` names, and discards the reports before it.

        `event` is a `Report.event` such as "filled", or a scenario's word for a report, such as
        "new". With `cl_ord_id`, the report must have that ClOrdID or OrigClOrdID.

        Raises ValueError at once for an unknown word, TimeoutError if no such report comes in
        `timeout` seconds, and FixError if that ClOrdID is refused or `report` raises it.
        """
        __tracebackhide__ = True
        seconds = self._timeout if timeout is None else timeout
        return wait_for_report(self.report, self._session.inbox, event, cl_ord_id, seconds)

    def disconnect(self) -> None:
        """Closes the connection without a Logout."""
        self._connection.close()

    def reconnect(self, *, reset: bool = False, port: int | None = None) -> None:
        """Logs out if need be and logs on again, at another `port` if one is given.

        The sequence numbers carry on unless `reset` is true, so missed reports are sent again.
        Raises FixError if the logon is refused, and OSError if the exchange cannot be reached.
        """
        self.close()
        self._address = (self._address[0], port or self._address[1])
        self._log_on(reset)

    def close(self) -> None:
        """Logs out, and waits for the answer so that the CompID is free.

        Unread messages can still be received. It does not raise if the session has already ended.
        """
        unread = []
        try:
            self.send("5")
            while (message := self.receive())[35] != "5":
                unread.append(message)
        except OSError, FixError:
            pass  # The session is already over.
        finally:
            self._connection.close()
            self._session.inbox.extendleft(reversed(unread))

    def _next_message(self, timeout: float) -> FixMessage:
        if not self._session.inbox:
            self._connection.wait_until(lambda: self._session.inbox, timeout, "FIX message")
        return self._session.inbox.popleft()

    def _ask(
        self, msg_type: str, fields: Fields, answer_type: str, tag: int, name: str, count: int = 1
    ) -> list[FixMessage]:
        """Returns the answers that have `name` in `tag`. Other messages stay unread."""
        seq, deadline = str(self.next_out), time.monotonic() + self._timeout
        refusals = ("3", seq), ("j", seq), ("Y", name)
        self.send(msg_type, fields)
        answers: list[FixMessage] = []
        unread = []
        try:
            while len(answers) < count:
                message = self._next_message(deadline - time.monotonic())
                if message[35] == answer_type and message.get(tag) == name:
                    answers.append(message)
                elif (message[35], message.get(45, message.get(tag))) in refusals:
                    raise FixError(f"the exchange refused {name}: {message.get(58, message)}")
                else:
                    unread.append(message)
        finally:
            self._session.inbox.extendleft(reversed(unread))
        return answers

    def _log_on(self, reset: bool) -> None:
        while self._subscriptions:
            self._subscriptions.popitem()[1].end_reason = "its connection has ended"
        answer = self._try_logon(reset)
        if (
            reset
            and answer[35] == "3"
            and 789 in answer
            and isinstance(self._dialect, PillarClientDialect)
        ):
            self._session.next_out, self._session.next_in = int(answer[789]), None
            answer = self._try_logon(False)
        if answer[35] != "A":
            raise FixError(answer.get(58, "the logon was refused"))
        self.logon = answer
        """The exchange's answer to the latest Logon."""
        if self._heartbeat_s:
            self._connection.start_keep_alive()

    def _try_logon(self, reset: bool) -> FixMessage:
        session = self._session
        self._connection = ClientConnection(session, self._address, self._tls, self._timeout)
        unread, session.inbox = session.inbox, deque()
        session.connected(time.time_ns(), reset=reset)
        own = self._dialect.logon_fields(self.comp_id, reset)
        answer = None
        try:
            self.send("A", {98: 0, 108: self._heartbeat_s, **own, **self._logon_tags})
            answer = self.receive()
            return answer
        finally:
            if answer is None or answer[35] != "A":
                self._connection.close()
            session.inbox.extendleft(each for each in reversed(unread) if each[35] != "5")

    def _order_fields(self, side: Side, symbol: str, qty: int, price: Price) -> dict[int, object]:
        request = self._request_fields(side, symbol)
        limit = format(price, "f") if isinstance(price, Decimal) else price
        order = {38: qty, 40: 1 if price is None else 2, 44: limit, **request}
        return {**self._dialect.order_defaults(order), **order}

    def _request_fields(self, side: Side, symbol: str) -> dict[int, object]:
        return {
            115: self._dialect.mpid,
            54: side_code(side),
            55: symbol,
            60: timestamp(time.time_ns()),
        }
