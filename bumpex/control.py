"""A typed client of the control API. Each call returns once it has taken effect."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

import msgspec

from bumpex import answers
from bumpex.api import Api, ControlError
from bumpex.faults import FeedControl, SessionControl

__all__ = ["ControlClient", "ControlError"]

Price = str | Decimal | float


class ControlClient(Api):
    """`get` and `post` reach any route, and the other methods the usual ones."""

    def healthy(self) -> bool:
        try:
            self.get("/health")
        except ControlError:
            return False
        return True

    def server(self) -> answers.Server:
        return self._read(answers.Server, "/api/server")

    def metrics(self) -> str:
        return str(self.get("/metrics"))

    def reset(self) -> None:
        self.post("/api/reset")

    def settle(self) -> None:
        """Returns once what is now in the delay has had its effects."""
        self.post("/api/settle")

    def clock(self) -> answers.Clock:
        return self._read(answers.Clock, "/api/clock")

    def set_clock(
        self,
        time: str | dt.time | None = None,
        *,
        date: str | dt.date | None = None,
        speed: float | None = None,
    ) -> answers.Clock:
        """Moves forward, running everything on the way; or sets the speed, where 0 pauses."""
        answer = self.post("/api/clock", time=time, date=date, speed=speed)
        return msgspec.convert(answer, answers.Clock)

    def delay(self) -> dict[str, answers.PathDelay]:
        return self._read(dict[str, answers.PathDelay], "/api/delay")

    def symbols(self) -> list[answers.SymbolState]:
        return self._read(list[answers.SymbolState], "/api/symbols")

    def symbol(self, symbol: str) -> answers.SymbolState:
        return self._read(answers.SymbolState, "/api/symbols/{symbol}", symbol=symbol)

    def book(self, symbol: str) -> answers.Book:
        return self._read(answers.Book, "/api/symbols/{symbol}/book", symbol=symbol)

    def queue(self, symbol: str, depth: int | None = None) -> answers.Queue:
        return self._read(answers.Queue, "/api/symbols/{symbol}/queue", symbol=symbol, depth=depth)

    def orders(
        self,
        session: str | None = None,
        *,
        symbol: str | None = None,
        status: Literal["open", "closed"] | None = None,
        limit: int | None = None,
    ) -> list[answers.Order]:
        """Members' open and recent orders, newest first."""
        page = self.get("/api/orders", session=session, symbol=symbol, status=status, limit=limit)
        return msgspec.convert(page["orders"], list[answers.Order])

    def explain(self, id: str, session: str | None = None) -> list[answers.Story]:
        """The life of each order that has had this ClOrdID or OrderID, newest first."""
        page = self.get("/api/orders/explain", id=id, session=session)
        return msgspec.convert(page["orders"], list[answers.Story])

    def auction(self, symbol: str) -> answers.AuctionState:
        return self._read(answers.AuctionState, "/api/symbols/{symbol}/auction", symbol=symbol)

    def tick_pilot(
        self, file: Literal["b1", "b2", "b3", "b4", "c"], date: str | dt.date | None = None
    ) -> str:
        return str(self.get("/api/tick-pilot/{file}.csv", file=file, date=date))

    def away_quote(
        self,
        symbol: str,
        bid: Price | None = None,
        ask: Price | None = None,
        *,
        venue: str = "ARCX",
        bid_size: int | None = None,
        ask_size: int | None = None,
    ) -> None:
        sizes = {"bid_size": bid_size, "ask_size": ask_size}
        self.post("/api/away/quote", symbol=symbol, venue=venue, bid=bid, ask=ask, **sizes)

    def away_trade(
        self, symbol: str, price: Price, size: int | None = None, *, venue: str = "ARCX"
    ) -> None:
        self.post("/api/away/trade", symbol=symbol, venue=venue, price=price, size=size)

    def away_venue(
        self,
        venue: str,
        answer: Literal["fill", "part_fill", "reject"] = "fill",
        *,
        fill_percent: int | None = None,
        late_us: int | None = None,
    ) -> None:
        manner = {"answer": answer, "fill_percent": fill_percent, "late_us": late_us}
        self.post("/api/away/venue", venue=venue, **manner)

    def halt(self, symbol: str, reason: str | None = None, price: Price | None = None) -> None:
        self.post("/api/symbols/{symbol}/halt", symbol=symbol, reason=reason, price=price)

    def resume(self, symbol: str, *, force: bool = False) -> None:
        self.post("/api/symbols/{symbol}/resume", symbol=symbol, force=force)

    def opening(self, symbol: str, action: Literal["delay", "release", "force"]) -> None:
        self.post("/api/symbols/{symbol}/opening", symbol=symbol, action=action)

    def bands(
        self,
        symbol: str,
        lower: Price | None = None,
        upper: Price | None = None,
        *,
        automatic: bool = False,
    ) -> None:
        prices = {"lower": lower, "upper": upper}
        self.post("/api/symbols/{symbol}/bands", symbol=symbol, automatic=automatic, **prices)

    def short_sale_test(self, symbol: str, on: bool = True) -> None:
        self.post("/api/symbols/{symbol}/short-sale-test", symbol=symbol, on=on)

    def circuit_breaker(self, level: Literal[1, 2, 3]) -> None:
        self.post("/api/circuit-breaker", level=level)

    def bust(self, *, exec_id: int | str | None = None, trade_id: int | None = None) -> None:
        self.post("/api/bust", exec_id=exec_id, trade_id=trade_id)

    def traders(self) -> answers.TradersState:
        return self._read(answers.TradersState, "/api/traders")

    def start_traders(
        self,
        symbols: Sequence[str] | None = None,
        *,
        rate: float | None = None,
        volatility: float | None = None,
        take_percent: int | None = None,
        depth: int | None = None,
        venues: Sequence[str] | None = None,
        auctions: bool | None = None,
    ) -> None:
        """Starts the simulated traders, or changes what is given and keeps the rest."""
        self.post(
            "/api/traders",
            symbols=symbols,
            rate=rate,
            volatility=volatility,
            take_percent=take_percent,
            depth=depth,
            venues=venues,
            auctions=auctions,
        )

    def stop_traders(self) -> None:
        self.post("/api/traders/stop")

    def sessions(self) -> list[answers.SessionState]:
        return self._read(list[answers.SessionState], "/api/sessions")

    def session(self, session: str) -> answers.SessionState:
        return self._read(answers.SessionState, "/api/sessions/{session}", session=session)

    def refused_logons(self) -> list[answers.RefusedLogon]:
        return self._read(list[answers.RefusedLogon], "/api/refused-logons")

    def messages(
        self,
        session: str | None = None,
        *,
        direction: Literal["in", "out"] | None = None,
        msg_type: str | None = None,
        limit: int | None = None,
    ) -> list[answers.LoggedMessage]:
        """The latest FIX messages, as the exchange saw them."""
        filters = {"session": session, "direction": direction, "msg_type": msg_type}
        page = self.get("/api/messages", limit=limit, **filters)
        return msgspec.convert(page["messages"], list[answers.LoggedMessage])

    def fix(self, session: str) -> SessionControl:
        """Faults and other actions on one FIX session."""
        return SessionControl(self, session)

    def feed(self, feed: str = "xdp") -> FeedControl:
        """Faults on one feed."""
        return FeedControl(self, feed)
