"""Grades the fields of the client's requests, by whether the exchange accepted them."""

import re
from collections import Counter
from functools import lru_cache

from bumpex.engine.order_terms import OrderType
from bumpex.engine.prices import CENT, DOLLAR, SUBPENNY
from bumpex.engine.reasons import REASONS_BY_CODE, Reason
from bumpex.gateway.orders.editions import LATEST_EDITION
from bumpex.gateway.orders.field_values import OrderRejectError
from bumpex.gateway.orders.order_types import parse_order_type
from bumpex.server.testing.certify.features import feature_name
from bumpex.server.testing.certify.observe.cases import ORDER_TYPE_NAMES
from bumpex.server.testing.certify.observe.client_orders import ClientRequest, price_value
from bumpex.server.testing.certify.observe.scorecard import Finding, Scorecard, quoted_text
from bumpex.server.testing.certify.observe.wire_line import WireLine
from bumpex.server.testing.certify.order_tags import as_fix44
from bumpex.server.testing.reports.results import tag_difference

ORDERS_TO_PASS = 3
UNKNOWN_ORDERS_TO_FAIL = 3
_TYPE_TAGS = (40, 54, 18, 59, 9140, 9303, 9355, 9416, 9478)
_SHORT_SALE_CASES = {"5": "short-sale", "6": "short-exempt"}
_REASON_CODE = re.compile(r"R(\d{3}): ")
_ROUTINE_REASONS = (Reason.UNAVAILABLE, Reason.TOO_LATE)
_CIRCUMSTANTIAL_REASONS = (Reason.INVALID_SYMBOL, Reason.INVALID_SESSION, Reason.INVALID_CLORDID)
"""These depend on the exchange's listings, time or state, so a sound order may get them."""


class EntryChecks:
    def __init__(self, scorecard: Scorecard) -> None:
        self._scorecard = scorecard
        self._counts: Counter[str] = Counter()

    def on_request(self, line: WireLine) -> None:
        self._count("unique-ids", line)

    def on_accepted(self, request: ClientRequest, report: WireLine) -> None:
        """The report repeats the order's terms, but not all of them in every dialect."""
        order = request.line.restore()
        self._count("order-fields", order, report)
        for case_id in _type_cases(order):
            self._scorecard.record_pass(case_id, request.line, report)
        if request.price is not None:
            self._count("price-format", order, report)
            self._count("price-increment", order, report)
            if request.price < DOLLAR and request.price % CENT:
                self._scorecard.record_pass("sub-dollar-price", request.line, report)

    def on_rejected(self, request: WireLine, report: WireLine) -> None:
        code = _REASON_CODE.match(report.message.get(58, ""))
        reason = REASONS_BY_CODE.get(int(code[1])) if code else None
        if reason in _ROUTINE_REASONS or (reason is None and report.message.get(102) == "0"):
            return
        text = f"The exchange rejected {request.message.get(11)}{quoted_text(report)}"
        finding, given = Finding(text, [report, request]), request.message.get(44)
        is_invalid = reason is not None and reason.name.startswith("INVALID_")
        if request.msg_type != "F" and _is_off_increment(request):
            wrong = tag_difference(44, "whole cents, or 4 decimals below $1.00", given)
            self._scorecard.record_failure("price-increment", finding._replace(differences=[wrong]))
        elif reason is Reason.INVALID_PRICE:
            is_market = request.message.get(40) == "1"
            wrong = tag_difference(44, None if is_market else "a valid price", given)
            self._scorecard.record_failure("price-format", finding._replace(differences=[wrong]))
        elif request.msg_type == "F" and reason in (Reason.INVALID_SIDE, Reason.INVALID_SYMBOL):
            self._scorecard.record_failure("new-and-cancel", finding)
        elif is_invalid and reason not in _CIRCUMSTANTIAL_REASONS:
            self._scorecard.record_failure("order-fields", finding)
        else:
            self._scorecard.remark("order-fields", text)

    def on_unknown_order(self, reject: WireLine) -> None:
        """The order may be older than the session, or than what is remembered of it."""
        if reject.message.get(37, "NONE") in ("NONE", "0"):
            text = f"A request named the unknown order {reject.message.get(41)}"
            self._scorecard.suspect(
                "new-and-cancel", Finding(text, [reject]), UNKNOWN_ORDERS_TO_FAIL
            )

    def _count(self, case_id: str, *lines: WireLine) -> None:
        self._counts[case_id] += 1
        if self._counts[case_id] == ORDERS_TO_PASS:
            self._scorecard.record_pass(case_id, *lines)


def _is_off_increment(request: WireLine) -> bool:
    """Rule 7.6E. A price with too many decimals to parse is off it too."""
    if not re.fullmatch(r"\d*\.\d+", request.message.get(44, "")):
        return False
    price = price_value(request, 44)
    return price is None or price % (CENT if price >= DOLLAR else SUBPENNY) != 0


def _type_cases(order: WireLine) -> list[str]:
    message = as_fix44(order.message)
    order_type = _order_type(tuple(message.get(tag) for tag in _TYPE_TAGS))
    name = order_type and feature_name(order_type.value)
    if order_type is OrderType.LIMIT:
        has_reserve = message.get(111, "").strip("0.")
        name = "ioc" if message.get(59) == "3" else "reserve" if has_reserve else None
    short_sale = _SHORT_SALE_CASES.get(message.get(54, ""))
    return [each for each in (name if name in ORDER_TYPE_NAMES else None, short_sale) if each]


@lru_cache(maxsize=256)
def _order_type(values: tuple[str | None, ...]) -> OrderType | None:
    fields = {tag: value.encode() for tag, value in zip(_TYPE_TAGS, values, strict=True) if value}
    try:
        return parse_order_type(fields, LATEST_EDITION) if 40 in fields and 54 in fields else None
    except OrderRejectError:
        return None
