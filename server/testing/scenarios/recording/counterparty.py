"""Generates contra orders for fills whose other side is not in the recording."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

from bumpex.server.testing.scenarios.recording.events import RecordedAction, RecordedEvent
from bumpex.vocabulary import FILL_EVENTS, classify

IMMEDIATE_FILL_NS = 100_000_000
"""A fill this soon after its order, with no request in between, is taken to remove liquidity."""


def contra_orders(events: Sequence[RecordedEvent], party: str) -> dict[int, list[dict[str, Any]]]:
    """The `order` steps to insert, keyed by the index of the event that they precede."""
    orders = defaultdict[int, list[dict[str, Any]]](list)
    for number, (index, tags) in enumerate(_unpaired_fills(events), 1):
        order = {"by": party, "id": f"CONTRA{number}", "symbol": tags[55]}
        order |= {"side": "sell" if tags[54] == "1" else "buy", "qty": tags[32], "price": tags[31]}
        cause = next((n for n in reversed(range(index)) if _is_request(events[n])), None)
        if cause is not None and _is_immediate_fill(events[cause], events[index]):
            orders[cause].append(order)
        else:
            orders[index].append(order | {"tif": "ioc"})
    return orders


def _unpaired_fills(events: Sequence[RecordedEvent]) -> list[tuple[int, dict[int, str]]]:
    traders = {
        each.session for each in events if not isinstance(each, RecordedAction) and each.inbound
    }
    unpaired: dict[int, dict[int, str]] = {}
    waiting = defaultdict[tuple[object, ...], list[int]](list)
    for index, event in enumerate(events):
        if isinstance(event, RecordedAction) or event.inbound or event.session not in traders:
            continue
        tags = dict(event.pairs)
        if classify(tags).event not in FILL_EVENTS or tags.get(20, "0") != "0":
            continue
        try:
            trade = (tags[55], tags.get(60), Decimal(tags[31]), Decimal(tags[32]))
            is_buy = tags[54] == "1"
            others = waiting[*trade, not is_buy]
        except KeyError, InvalidOperation, TypeError:
            continue
        if others:
            del unpaired[others.pop()]
        else:
            unpaired[index] = tags
            waiting[*trade, is_buy].append(index)
    return list(unpaired.items())


def _is_request(event: RecordedEvent) -> bool:
    return not isinstance(event, RecordedAction) and event.inbound


def _is_immediate_fill(request: RecordedEvent, fill: RecordedEvent) -> bool:
    assert not isinstance(request, RecordedAction) and not isinstance(fill, RecordedAction)
    request_key, fill_key = ((each.session, dict(each.pairs).get(11)) for each in (request, fill))
    return (
        request_key == fill_key and (fill.time_ns or 0) - (request.time_ns or 0) < IMMEDIATE_FILL_NS
    )
