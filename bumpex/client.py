"""A small blocking FIX client, for trying the exchange and for tests."""

import socket
import time
from collections import deque
from collections.abc import Mapping
from decimal import Decimal
from typing import Literal, Self

from bumpex.initiator import Fields, FixMessage, Initiator, timestamp

Side = Literal["buy", "sell", "short", "short_exempt"]
Tags = Mapping[int, object]

SIDES = {"buy": "1", "sell": "2", "short": "5", "short_exempt": "6"}
CLOSED = "the exchange closed the connection"
READ_BYTES = 65_536


class FixError(Exception):
    """The exchange refused the logon, or ended the session."""


class FixClient:
    """Logs on when it is made, resetting both sequence numbers. It asks for no heartbeats."""

    def __init__(
        self,
        comp_id: str = "BROKER1",
        *,
        host: str = "127.0.0.1",
        port: int = 9878,
        target: str = "XASE",
        version: Literal["4.2", "4.4"] = "4.2",
        timeout: float = 5.0,
    ) -> None:
        self._initiator = Initiator(comp_id, target, version)
        self._received: deque[FixMessage] = deque()
        self._timeout = timeout
        self._socket = socket.create_connection((host, port), timeout)
        try:
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.send("A", {98: 0, 108: 0, 141: "Y"})
            answer = self.receive()
            if answer[35] != "A":
                raise FixError(answer.get(58, "the logon was refused"))
        except BaseException:
            self._socket.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def send(self, msg_type: str, fields: Fields = ()) -> None:
        """Sends any message. The standard header and trailer are added."""
        self._socket.settimeout(self._timeout)
        try:
            self._socket.sendall(self._initiator.encode(msg_type, fields, time.time_ns()))
        except ConnectionError as error:
            raise FixError(CLOSED) from error

    def order(
        self,
        cl_ord_id: str,
        side: Side,
        symbol: str,
        qty: int,
        price: str | Decimal | None = None,
        tags: Tags | None = None,
    ) -> None:
        """Sends a Day limit order, or without a price a market order. `tags` add or override."""
        fields = {11: cl_ord_id, 21: 1, 38: qty, 40: 1 if price is None else 2, 44: price}
        self.send("D", {**fields, **_order_fields(side, symbol), **(tags or {})})

    def cancel(self, cl_ord_id: str, orig_cl_ord_id: str, side: Side, symbol: str) -> None:
        self.send("F", {11: cl_ord_id, 41: orig_cl_ord_id, **_order_fields(side, symbol)})

    def receive(self, timeout: float | None = None) -> FixMessage:
        """The next message. Raises TimeoutError if none comes, and FixError at a disconnect."""
        self._socket.settimeout(self._timeout if timeout is None else max(timeout, 1e-6))
        while not self._received:
            try:
                data = self._socket.recv(READ_BYTES)
            except ConnectionError as error:
                raise FixError(CLOSED) from error
            if not data:
                raise FixError(CLOSED)
            self._received.extend(self._initiator.decode(data))
        return self._received.popleft()

    def close(self) -> None:
        """Logs out, and waits for the answer so that the CompID is free again."""
        try:
            self.send("5")
            while self.receive()[35] != "5":
                pass
        except (OSError, FixError):
            pass  # The session is already over.
        finally:
            self._socket.close()


def _order_fields(side: Side, symbol: str) -> dict[int, object]:
    if side not in SIDES:
        raise ValueError(f"side {side!r} is not one of {', '.join(SIDES)}")
    return {54: SIDES[side], 55: symbol, 60: timestamp(time.time_ns())}
