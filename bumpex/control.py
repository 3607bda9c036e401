"""A typed client of the control API. Each call returns once it has taken effect."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

import msgspec

from bumpex import answers
from bumpex.api import ApiClient, ControlError
from bumpex.faults import FeedControl, SessionControl

__all__ = ["ControlClient", "ControlError"]

Price = str | Decimal | float


class ControlClient(ApiClient):
    """A client of the control API at `url`, with its `token` if the server wants one.

    An action returns None once it has taken effect. Every call but `healthy` raises ControlError if
    the API refuses it or does not answer in `timeout` seconds. A price is text, a Decimal or a
    float, and an argument left as None takes the API's default. `get` and `post` reach any route.
    """

    def healthy(self) -> bool:
        """Returns whether the exchange answers and is ready."""
        try:
            self.get("/health")
        except ControlError:
            return False
        return True

    def server(self) -> answers.Server:
        """Returns the exchange's profile, CompID, delay, FIX port and feed addresses."""
        return self._get_as(answers.Server, "/api/server")

    def metrics(self) -> str:
        """Returns the metrics, in Prometheus's text format."""
        return str(self.get("/metrics"))

    def reset(self) -> None:
        """Logs every session out, and restores the market to how the server started."""
        self.post("/api/reset")

    def settle(self) -> None:
        """Returns once the messages that are in the delay have had their effects."""
        self.post("/api/settle")

    def clock(self) -> answers.Clock:
        """Returns the market clock's date, time, speed and trading phase."""
        return self._get_as(answers.Clock, "/api/clock")

    def set_clock(
        self,
        time: str | dt.time | None = None,
        *,
        date: str | dt.date | None = None,
        speed: float | None = None,
    ) -> answers.Clock:
        """Moves the market clock forward or sets its `speed`, and returns the clock.

        Everything scheduled up to the new `time` and `date` runs first. A speed of 0 pauses it.
        """
        answer = self.post("/api/clock", time=time, date=date, speed=speed)
        return msgspec.convert(answer, answers.Clock)

    def delay(self) -> dict[str, answers.PathDelay]:
        """Returns the target delay and the measured delay of each path, by its name."""
        return self._get_as(dict[str, answers.PathDelay], "/api/delay")

    def symbols(self) -> list[answers.SymbolState]:
        """Returns the state of every symbol."""
        return self._get_as(list[answers.SymbolState], "/api/symbols")

    def symbol(self, symbol: str) -> answers.SymbolState:
        """Returns a symbol's last sale, protected quote, price bands and halt."""
        return self._get_as(answers.SymbolState, "/api/symbols/{symbol}", symbol=symbol)

    def book(self, symbol: str) -> answers.Book:
        """Returns a symbol's displayed price levels, best first."""
        return self._get_as(answers.Book, "/api/symbols/{symbol}/book", symbol=symbol)

    def queue(self, symbol: str, depth: int | None = None) -> answers.Queue:
        """Returns a symbol's resting orders in priority order, up to `depth` on each side."""
        return self._get_as(
            answers.Queue, "/api/symbols/{symbol}/queue", symbol=symbol, depth=depth
        )

    def orders(
        self,
        session: str | None = None,
        *,
        symbol: str | None = None,
        status: Literal["open", "closed"] | None = None,
        limit: int | None = None,
    ) -> list[answers.Order]:
        """Returns up to `limit` open and recent orders that pass the filters, newest first."""
        page = self.get("/api/orders", session=session, symbol=symbol, status=status, limit=limit)
        return msgspec.convert(page["orders"], list[answers.Order])

    def explain(self, id: str, session: str | None = None) -> list[answers.Story]:
        """Returns the audit trail of each order with this ClOrdID or OrderID, newest first."""
        page = self.get("/api/orders/explain", id=id, session=session)
        return msgspec.convert(page["orders"], list[answers.Story])

    def auction(self, symbol: str) -> answers.AuctionState:
        """Returns the price and imbalance that the symbol's next auction would have now."""
        return self._get_as(answers.AuctionState, "/api/symbols/{symbol}/auction", symbol=symbol)

    def tick_pilot(
        self, file: Literal["b1", "b2", "b3", "b4", "c"], date: str | dt.date | None = None
    ) -> str:
        """Returns one of the Tick Size Pilot's data files for a date, as text."""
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
        """Replaces an away venue's quote. A side with no price is withdrawn."""
        sizes = {"bid_size": bid_size, "ask_size": ask_size}
        self.post("/api/away/quote", symbol=symbol, venue=venue, bid=bid, ask=ask, **sizes)

    def away_trade(
        self, symbol: str, price: Price, size: int | None = None, *, venue: str = "ARCX"
    ) -> None:
        """Prints a trade at an away venue."""
        self.post("/api/away/trade", symbol=symbol, venue=venue, price=price, size=size)

    def away_venue(
        self,
        venue: str,
        answer: Literal["fill", "part_fill", "reject"] = "fill",
        *,
        fill_percent: int | None = None,
        late_us: int | None = None,
    ) -> None:
        """Sets how an away venue answers routed orders.

        `fill_percent` is the share that "part_fill" fills, and `late_us` delays each answer.
        """
        manner = {"answer": answer, "fill_percent": fill_percent, "late_us": late_us}
        self.post("/api/away/venue", venue=venue, **manner)

    def halt(self, symbol: str, reason: str | None = None, price: Price | None = None) -> None:
        """Halts a symbol, by default for "news_pending". `price` is an IPO's reference price."""
        self.post("/api/symbols/{symbol}/halt", symbol=symbol, reason=reason, price=price)

    def resume(self, symbol: str, *, force: bool = False) -> None:
        """Ends a halt or a pause. `force` overrides an extension of the reopening auction."""
        self.post("/api/symbols/{symbol}/resume", symbol=symbol, force=force)

    def opening(self, symbol: str, action: Literal["delay", "release", "force"]) -> None:
        """Delays, releases or forces the opening of an option series, or of an underlying's."""
        self.post("/api/symbols/{symbol}/opening", symbol=symbol, action=action)

    def bands(
        self,
        symbol: str,
        lower: Price | None = None,
        upper: Price | None = None,
        *,
        automatic: bool = False,
    ) -> None:
        """Fixes the LULD price bands, or makes them `automatic`. With neither, withdraws them."""
        prices = {"lower": lower, "upper": upper}
        self.post("/api/symbols/{symbol}/bands", symbol=symbol, automatic=automatic, **prices)

    def short_sale_test(self, symbol: str, on: bool = True) -> None:
        """Starts or ends a symbol's short sale price test."""
        self.post("/api/symbols/{symbol}/short-sale-test", symbol=symbol, on=on)

    def circuit_breaker(self, level: Literal[1, 2, 3]) -> None:
        """Trips the market-wide circuit breaker at this level."""
        self.post("/api/circuit-breaker", level=level)

    def bust(self, *, exec_id: int | str | None = None, trade_id: int | None = None) -> None:
        """Busts a recent trade, which either a fill's ExecID or its trade id names."""
        self.post("/api/bust", exec_id=exec_id, trade_id=trade_id)

    def traders(self) -> answers.TradersState:
        """Returns the simulated traders' settings, and whether they are running."""
        return self._get_as(answers.TradersState, "/api/traders")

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
        """Starts the simulated traders. A setting that is not given keeps its value."""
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
        """Stops the simulated traders."""
        self.post("/api/traders/stop")

    def sessions(self) -> list[answers.SessionState]:
        """Returns the state of every FIX session."""
        return self._get_as(list[answers.SessionState], "/api/sessions")

    def session(self, session: str) -> answers.SessionState:
        """Returns the state, sequence numbers and faults of the session with this CompID."""
        return self._get_as(answers.SessionState, "/api/sessions/{session}", session=session)

    def refused_logons(self) -> list[answers.RefusedLogon]:
        """Returns the latest Logons that were refused, each with its reason."""
        return self._get_as(list[answers.RefusedLogon], "/api/refused-logons")

    def messages(
        self,
        session: str | None = None,
        *,
        direction: Literal["in", "out"] | None = None,
        msg_type: str | None = None,
        limit: int | None = None,
    ) -> list[answers.LoggedMessage]:
        """Returns up to `limit` recent FIX messages that pass the filters. "in" is a client's."""
        filters = {"session": session, "direction": direction, "msg_type": msg_type}
        page = self.get("/api/messages", limit=limit, **filters)
        return msgspec.convert(page["messages"], list[answers.LoggedMessage])

    def fix(self, session: str) -> SessionControl:
        """Returns the faults and other actions of the FIX session with this CompID."""
        return SessionControl(self, session)

    def feed(self, feed: str = "xdp") -> FeedControl:
        """Returns the packet faults of this feed."""
        return FeedControl(self, feed)
