"""Lets time pass for an expectation, and says how what happened differs from it."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.server.control.operation import market_of
from bumpex.server.control.views import auction_view, book_view, price_view, ranking, symbol_view
from bumpex.server.scenarios.comparing import differences
from bumpex.server.scenarios.expectations import Awaited, ExpectFeed, ExpectMarket, ExpectReport
from bumpex.server.scenarios.observed import Observed, words
from bumpex.server.scenarios.stage import UNREMARKABLE, Stage
from bumpex.server.scenarios.values import duration_text

MOST_SHOWN = 8


class Unmet(Exception):
    def __init__(self, actual: Iterable[object]) -> None:
        self.actual = [str(each) for each in actual]


class Checker:
    def __init__(self, stage: Stage, strict: bool) -> None:
        self._stage = stage
        self._strict = strict
        self.sent_ns = stage.clock.time_ns
        """When a step last sent something."""

    def report(self, expect: ExpectReport) -> None:
        party = self._stage.party(expect.to, expect.id)
        name = expect.id and party.orders[expect.id].name
        wanted = expect.wanted()
        tags = wanted.pop("tags", {})

        def relevant(seen: Observed) -> bool:
            # A session-level reject carries no ClOrdID.
            return name is None or seen.order in (name, None)

        def misses(seen: Observed) -> list[Any]:
            return differences(wanted, seen.values) + differences(tags, seen.message or {})

        skipped = self._await(expect, party.unread, relevant, misses)
        if self._strict and (unexpected := _unexpected(skipped)):
            raise Unmet(f"first came {self._describe(seen)}" for seen in unexpected)

    def feed(self, expect: ExpectFeed) -> None:
        wanted, name = expect.wanted(), expect.order
        ids = None if name is None else self._stage.party(None, name).orders[name].order_ids

        def relevant(seen: Observed) -> bool:
            return seen.values["type"] not in UNREMARKABLE or seen.values["type"] == expect.type

        def misses(seen: Observed) -> list[Any]:
            other = ids is not None and str(seen.values.get("order_id")) not in ids
            return differences(wanted, seen.values) + ["order"] * other

        self._await(expect, self._stage.feeds[expect.feed], relevant, misses)

    def market(self, expect: ExpectMarket) -> None:
        market = market_of(self._stage.exchange, expect.symbol or "")
        self._stage.driver.settle()
        actual: dict[str, dict[str, Any]] = {
            "book": book_view(market).model_dump(),
            "queue": {"bids": self._queue(market, BUY), "asks": self._queue(market, SELL)},
            "state": symbol_view(market).model_dump(),
            "auction": auction_view(self._stage.exchange, market).model_dump(),
        }
        wanted = expect.wanted()
        if missed := differences(wanted, actual):
            raise Unmet(words({k: {n: actual[k][n] for n in wanted[k]}}) for k in missed)

    def finish(self) -> None:
        """In a strict scenario, no report but an acknowledgement may be left over."""
        self._stage.driver.settle()
        left = [
            f"{party.name} also got {self._describe(seen)}"
            for party in self._stage.parties.values()
            for seen in _unexpected(party.unread)
        ]
        if self._strict and left:
            raise Unmet(left[:MOST_SHOWN])

    def _await(
        self,
        expect: Awaited,
        unread: deque[Observed],
        relevant: Callable[[Observed], bool],
        misses: Callable[[Observed], list[Any]],
    ) -> list[Observed]:
        """Reads up to the first message that matches, and returns those that came before it."""
        driver, clock = self._stage.driver, self._stage.clock
        if expect.nothing:
            if "within" in expect.model_fields_set:
                driver.run_until(clock.time_ns + expect.within)
            driver.settle()
            recent = [each for each in unread if each.time_ns >= self.sent_ns and relevant(each)]
            if came := [each for each in recent if not misses(each)]:
                raise Unmet(map(self._describe, came[:MOST_SHOWN]))
            return []

        def match() -> Observed | None:
            return next((each for each in unread if relevant(each) and not misses(each)), None)

        slack_ns = 4 * driver.leg_ns + expect.within
        driver.run_until(
            max(clock.time_ns, self.sent_ns + (expect.after or 0)) + slack_ns, lambda: bool(match())
        )
        found = match()
        if found is None:
            nearest = sorted(filter(relevant, reversed(unread)), key=lambda each: len(misses(each)))
            if not nearest:
                raise Unmet([f"nothing more within {duration_text(expect.within)}"])
            raise Unmet(self._describe(each, misses(each)) for each in nearest[:MOST_SHOWN])
        if expect.after is not None and found.time_ns - self.sent_ns != expect.after:
            raise Unmet([self._describe(found, ["after"])])
        passed = [unread.popleft() for _ in range(unread.index(found) + 1)][:-1]
        unread.extendleft(each for each in reversed(passed) if not relevant(each))
        return [each for each in passed if relevant(each)]

    def _describe(self, seen: Observed, differing: list[Any] | None = None) -> str:
        line = f"{seen} after {duration_text(seen.time_ns - self.sent_ns)}"
        if not differing:
            return line
        message: Mapping[int, str] = seen.message or {}
        names = (f"tag {k} ({message.get(k)!r})" if isinstance(k, int) else k for k in differing)
        return f"{line}, which differs in {', '.join(names)}"

    def _queue(self, market: Market, side: Side) -> list[dict[str, Any]]:
        return [
            {
                "id": self._name_of(entry.order.ref),
                "qty": entry.qty,
                "working": price_view(entry.order.kind.working_price(market, entry)),
                "display": price_view(entry.display),
                "category": int(entry.category),
            }
            for entry in ranking(market, side)
        ]

    def _name_of(self, ref: int) -> str:
        ticket = self._stage.exchange.orders.registry.by_ref.get(ref)
        if ticket is None:
            return "simulated"
        cl_ord_id = ticket.cl_ord_id.decode()
        known = self._stage.parties[ticket.session.comp_id].orders.get(cl_ord_id)
        return cl_ord_id if known is None else known.name


def _unexpected(messages: Iterable[Observed]) -> list[Observed]:
    return [seen for seen in messages if seen.values["status"] != "new"]
