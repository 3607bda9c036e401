"""A blocking client of Pillar's binary gateway, for trying the exchange and for tests."""

import ssl
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Literal, Self

from bumpex.binary_codec import BinaryFields, BinaryMessage
from bumpex.binary_layouts import WRITE, WRITE_OR_REJECT
from bumpex.binary_requests import coded_tags, request_fields
from bumpex.binary_session import BinaryClientSession
from bumpex.binary_translator import TranslatedMessage
from bumpex.connection import ClientConnection
from bumpex.dialects import PillarClientDialect
from bumpex.report import Report, Side, side_code, wait_for_report
from bumpex.session import FixError
from bumpex.vocabulary import ReportWord

ClOrdID = int | str
_ACCESS = {"queue": WRITE, "reject": WRITE_OR_REJECT}


@dataclass(frozen=True, slots=True)
class BinaryReport(Report):
    """A Report from the binary gateway. `binary` is the message as it came.

    `message` has the FIX tags that mean the same, and `text` has only the reason's code.
    """

    binary: BinaryMessage = field(repr=False, compare=False)


class BinaryClient:
    """A blocking binary client, which logs in as `username` when it is made.

    It connects to `host` and `port`, opens the streams and reads the reference data. `tls` is True
    or an SSLContext. It reads GT from the number `next_in`, or else only what is new, and gives
    each message once and in order. Requests carry `mpid`, or else the session's first. `throttled`
    says whether an order over the throttle waits or is rejected. `heartbeat` is in seconds, and 0
    sends none. Each wait lasts at most `timeout` seconds, unless the call gives its own.

    A ClOrdID is a number. A name such as "B1" is sent as a number, and reports give the name back.

    Raises FixError if the login is refused, OSError if the exchange cannot be reached or does not
    answer, and ValueError for an argument that does not fit its field.
    """

    def __init__(
        self,
        username: str = "BINARY1",
        *,
        host: str = "127.0.0.1",
        port: int = 9870,
        password: str = "bumpex",
        target: str = "XASE",
        mpid: str | None = None,
        timeout: float = 5.0,
        heartbeat: float = 1,
        tls: ssl.SSLContext | bool = False,
        next_in: int | None = None,
        throttled: Literal["queue", "reject"] = "queue",
    ) -> None:
        if throttled not in _ACCESS:
            raise ValueError(f"throttled {throttled!r} is not one of {', '.join(_ACCESS)}")
        self.username = username
        self._login, self._mpid = (username, password, target), mpid
        self._address, self._timeout = (host, port), timeout
        self._tls = ssl.create_default_context() if tls is True else tls or None
        self._session = BinaryClientSession(next_in)
        self._session.heartbeat_s, self._session.write_access = heartbeat, _ACCESS[throttled]
        self._log_in()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def next_out(self) -> int:
        """The number on TG of the next request."""
        return self._session.next_out or 1

    @property
    def next_in(self) -> int:
        """The number on GT that is due from the exchange."""
        return self._session.next_in or 1

    @property
    def symbols(self) -> Mapping[str, int]:
        """Each symbol's SymbolID, by the reference data. A suffix follows a period, as in BRK.B."""
        return dict(self._session.translator.symbol_ids)

    @property
    def configuration(self) -> BinaryMessage | None:
        """The latest SessionConfigurationAck, which has the session's settings and its throttle."""
        return self._session.translator.configuration

    def send(self, name: str, fields: BinaryFields | None = None) -> None:
        """Sends a request of any type on TG, such as "SessionConfigurationRequest".

        `fields` go by the specification's names, and one that is left out is zero or blank. Raises
        FixError if the connection has ended, TimeoutError if the exchange has stopped reading, and
        ValueError for an unknown name or a value that does not fit.
        """
        self._connection.write(lambda now_ns: self._session.send(name, fields or {}, now_ns))

    def order(
        self,
        cl_ord_id: ClOrdID,
        side: Side,
        symbol: str,
        qty: int,
        price: str | Decimal | None = None,
        fields: BinaryFields | None = None,
    ) -> None:
        """Sends a Day limit order, or a market order if there is no price, and does not wait.

        `side` is "buy", "sell", "short" or "short_exempt", and `price` is text or a Decimal.
        `fields` add to the message or override it, as in {"TimeInForce": 2}. Raises ValueError for
        another side or a symbol that the reference data lacks, and otherwise as `send` does.
        """
        self.replace(cl_ord_id, 0, side, symbol, qty, price, fields)

    def replace(
        self,
        cl_ord_id: ClOrdID,
        orig_cl_ord_id: ClOrdID,
        side: Side,
        symbol: str,
        qty: int,
        price: str | Decimal | None = None,
        fields: BinaryFields | None = None,
    ) -> None:
        """Sends a cancel/replace of the order `orig_cl_ord_id`, which loses its priority.

        `cl_ord_id` is the request's own ClOrdID. The other arguments restate the whole order, and
        `qty` includes the shares that have already traded. Raises as `order` does.
        """
        terms = {54: side_code(side), 38: qty, 40: 1 if price is None else 2, 44: price}
        order = request_fields("NewOrder", terms | {59: 0, 528: "A"}) | dict(fields or {})
        defaults = PillarClientDialect(None, None).order_defaults(coded_tags(order))
        order.setdefault("TradingSessionID", defaults[336])
        self.send("NewOrder", self._ids(cl_ord_id, orig_cl_ord_id, symbol) | order)

    def modify(
        self, cl_ord_id: ClOrdID, orig_cl_ord_id: ClOrdID, side: Side, symbol: str, qty: int
    ) -> None:
        """Lowers the size of the order `orig_cl_ord_id`, or changes how a sale is marked.

        The order keeps its priority and its OrderID. `cl_ord_id` is the request's own ClOrdID, and
        `qty` is the new total. Raises as `order` does.
        """
        changes = request_fields("Modify", {54: side_code(side), 38: qty})
        self.send("Modify", self._ids(cl_ord_id, orig_cl_ord_id, symbol) | changes)

    def cancel(self, cl_ord_id: ClOrdID, orig_cl_ord_id: ClOrdID, side: Side, symbol: str) -> None:
        """Sends a cancel of the order `orig_cl_ord_id`, and does not wait.

        `cl_ord_id` is the request's own ClOrdID, and `side` and `symbol` are the order's. The
        message has no side. Raises as `order` does.
        """
        side_code(side)
        self.send("Cancel", self._ids(cl_ord_id, orig_cl_ord_id, symbol))

    def bulk_cancel(
        self,
        cl_ord_id: ClOrdID,
        code: int = 2,
        side: Literal["buy", "sell"] | None = None,
        symbol: str | None = None,
    ) -> None:
        """Cancels many orders with one request, and does not wait.

        `code` is BulkCancelType, and 2 is every order of the session. `side` and `symbol` narrow
        it. Raises as `order` does.
        """
        scope = request_fields("BulkCancel", {37: code, 54: side and side_code(side)})
        self.send("BulkCancel", self._ids(cl_ord_id, None, symbol) | scope)

    def receive(self, timeout: float | None = None) -> BinaryMessage:
        """Returns GT's next message, or the CloseResponse by which a request was not processed.

        Raises TimeoutError if none comes in `timeout` seconds, and FixError at a disconnect.
        """
        return self._next_message(timeout).binary

    def report(self, timeout: float | None = None) -> BinaryReport:
        """Returns the next ack, reject, execution or bust, and discards other messages.

        Raises FixError if the exchange closes TG for a fault instead. It takes `timeout` and
        otherwise raises as `receive` does.
        """
        while (message := self._next_message(timeout))[35] not in ("8", "9"):
            if message[35] == "3":
                raise FixError(f"the exchange rejected a message: {message[58]}")
        report = Report.of(message)
        values = {each.name: getattr(report, each.name) for each in fields(report)}
        return BinaryReport(**values, binary=message.binary)

    def wait_for(
        self, event: ReportWord, cl_ord_id: ClOrdID | None = None, timeout: float | None = None
    ) -> BinaryReport:
        """Returns the next report that `event` names, and discards the reports before it.

        `event` is a `Report.event` such as "filled", or a scenario's word for a report, such as
        "new". With `cl_ord_id`, the report must be of that order or request.

        Raises ValueError at once for an unknown word, TimeoutError if no such report comes in
        `timeout` seconds, and FixError if that ClOrdID is refused or `report` raises it.
        """
        __tracebackhide__ = True
        name = None if cl_ord_id is None else str(cl_ord_id)
        seconds = self._timeout if timeout is None else timeout
        return wait_for_report(self.report, self._session.inbox, event, name, seconds)

    def read_from(self, seq: int) -> None:
        """Discards the unread messages, and has GT sent again from the number `seq` on.

        Raises ValueError if `seq` is below 1, and otherwise as `send` does.
        """
        if seq < 1:
            raise ValueError(f"a stream's numbers start at 1, and not at {seq}")

        def reopen(now_ns: int) -> None:
            self._session.read_from(seq, now_ns)
            self._session.inbox.clear()

        self._connection.write(reopen)

    def disconnect(self) -> None:
        """Closes the connection without closing the streams."""
        self._connection.close()

    def reconnect(self, *, port: int | None = None) -> None:
        """Closes the session if need be and logs in again, at another `port` if one is given.

        The streams carry on, so missed reports are read and lost requests are sent again. Raises
        FixError if the login is refused, and OSError if the exchange cannot be reached.
        """
        self.close()
        self._address = (self._address[0], port or self._address[1])
        self._log_in()

    def close(self) -> None:
        """Closes the streams, waits for the answers and disconnects.

        Unread messages can still be received. It does not raise if the session has already ended.
        """
        with suppress(OSError, FixError):
            self._connection.write(self._session.log_out)
            self._connection.wait_until(lambda: self._session.is_closed, self._timeout)
        self._connection.close()

    def _log_in(self) -> None:
        session = self._session
        session.outbox.clear()
        self._connection = ClientConnection(session, self._address, self._tls, self._timeout)
        try:
            self._connection.write(lambda now_ns: session.log_in(*self._login, now_ns))
            self._connection.wait_until(lambda: session.logged_on, self._timeout)
        except BaseException:
            self._connection.close()
            raise
        self._connection.start_keep_alive()

    def _next_message(self, timeout: float | None) -> TranslatedMessage:
        inbox = self._session.inbox
        if not inbox:
            self._connection.wait_until(
                inbox.__len__, self._timeout if timeout is None else timeout
            )
        return inbox.popleft()

    def _ids(self, own: ClOrdID, orig: ClOrdID | None, symbol: str | None) -> dict[str, object]:
        known = self._session.translator
        symbol_id = 0 if symbol is None else known.symbol_id(symbol)
        if symbol_id is None:
            raise ValueError(f"symbol {symbol!r} is not in the exchange's reference data")
        ids = {"SymbolID": symbol_id, "MPID": self._mpid or next(iter(known.mpids), "")}
        ids["ClOrdID"] = known.name_cl_ord_id(own)
        return ids if orig is None else ids | {"OrigClOrdID": known.name_cl_ord_id(orig)}
