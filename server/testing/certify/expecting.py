"""Checks what the exchange made of the client's requests."""

from typing import Any

from bumpex.config.fields import NS_PER_S
from bumpex.server.control.operation import market_of
from bumpex.server.control.views import auction_view, book_view, symbol_view
from bumpex.server.testing.certify.attempt import Attempt
from bumpex.server.testing.certify.blotter import Blotter
from bumpex.server.testing.certify.lines import Failure, Line, status_of
from bumpex.server.testing.reports.results import Difference, tag_difference
from bumpex.server.testing.scenarios.comparing import differences
from bumpex.server.testing.scenarios.expectations import ExpectMarket, ExpectReport
from bumpex.server.testing.scenarios.observed import REPORT_TAGS, report_values, words

_TAGS = REPORT_TAGS | {"status": 150, "reason": 58, "routed_to": 58}


async def expect_report(attempt: Attempt, blotter: Blotter, step: ExpectReport) -> None:
    def unread() -> list[Line]:
        return [line for line in blotter.reports(step.id) if line not in blotter.read]

    def match() -> Line | None:
        return next((line for line in unread() if not _differences(step, line)), None)

    line = await attempt.until(match, step.within / NS_PER_S)
    about = f"Order {step.id}" if step.id else "The client"
    if step.nothing:
        if line is not None:
            raise Failure(f"{about} drew a report that the case rules out", (), line)
    elif line is not None:
        blotter.read.update([e for e in unread() if e is line or (step.id and e.seq < line.seq)])
    else:
        nearest = min(reversed(unread()), key=lambda e: len(_differences(step, e)), default=None)
        found = _differences(step, nearest) if nearest else [tag_difference(35, "8", None)]
        raise Failure(f"{about} drew no report with {words(step.wanted())}", found, nearest)


def expect_market(attempt: Attempt, step: ExpectMarket) -> None:
    exchange = attempt.venue.live.exchange
    market = market_of(exchange, step.symbol or attempt.case.symbol)
    views = {
        "book": book_view(market),
        "state": symbol_view(market),
        "auction": auction_view(exchange, market),
    }
    wanted, actual = step.wanted(), {name: view.model_dump() for name, view in views.items()}
    found = [
        Difference(None, name, words(wanted[name]), words(actual[name]))
        for name in differences(wanted, actual)
    ]
    if found:
        raise Failure(f"{market.symbol} does not stand as the case expects", found)


def check_accepted(attempt: Attempt, blotter: Blotter) -> None:
    """A request that is turned down fails the case there and then, unless the case expects that."""
    for name in blotter.orders:
        for line in blotter.reports(name, delivered=False):
            status = status_of(line)
            if status in ("rejected", "cancel_rejected") and not attempt.case.expects(status, name):
                tag, wanted = (150, "0") if status == "rejected" else (35, "8")
                why = line.message.get(58, "no reason given")
                wrong = tag_difference(tag, wanted, line.message.get(tag))
                raise Failure(
                    f"The exchange turned down a request for {name}: {why}", [wrong], line
                )


def _differences(step: ExpectReport, line: Line) -> list[Difference]:
    wanted: dict[Any, Any] = step.wanted()
    wanted |= wanted.pop("tags", {})
    actual: dict[Any, Any] = {**report_values(line.message)} | dict(line.message.items())
    return [
        tag_difference(_TAGS.get(key, key), _text(wanted[key]), _text(actual.get(key)))
        for key in differences(wanted, actual)
    ]


def _text(value: object) -> str | None:
    return None if value is None else str(value)
