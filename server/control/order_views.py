"""Looks up members' orders and their audit trails."""

import re

from bumpex.config.field_types import suggest_choice
from bumpex.gateway.orders.order_state import OrderState
from bumpex.server.audit.order_list import OrderListFilter
from bumpex.server.audit.order_summary import MAX_ID_BYTES
from bumpex.server.audit.service import IdKind
from bumpex.server.audit.trail import Stories, Story, Summaries
from bumpex.server.control.operation import OperationRefused
from bumpex.server.control.session_operation import require_session
from bumpex.server.core.incremental import Incremental
from bumpex.server.exchange.exchange import Exchange

MAX_ID_CHARS = 4 * MAX_ID_BYTES
"""The longest id in a query, where one byte may be written as four characters."""
_ESCAPE = re.compile(rb"\\x([0-9a-f]{2})")

OrderIdKind = IdKind


def find_order(exchange: Exchange, comp_id: str, cl_ord_id: str) -> OrderState | None:
    """A session's open or recently closed order."""
    session = require_session(exchange, comp_id)
    return exchange.order_entry.registry.find_by_session(
        session, cl_ord_id.encode(errors="replace")
    )


def orders_view(
    exchange: Exchange,
    session: str | None,
    symbol: str | None,
    is_open: bool | None,
    search: str | None,
    limit: int,
) -> Incremental[Summaries]:
    """The open and recent orders that match every filter given, newest first."""
    _check_session(exchange, session)
    order_filter = OrderListFilter(
        session or None, symbol.upper() if symbol else None, is_open, unescape_id(search)
    )
    return exchange.audit.list_orders(order_filter, limit)


def audit_trails_view(
    exchange: Exchange,
    identifier: str | None,
    session: str | None,
    by: OrderIdKind | None,
    key: int | None,
) -> Incremental[Stories]:
    """Finds audit trails by a `key` from `orders_view`, or else by a ClOrdID or an OrderID."""
    audit = exchange.audit
    if not audit.enabled:
        raise OperationRefused("history.enabled", "it is off, so no order's story is kept", 409)
    _check_session(exchange, session)
    if key is not None:
        found = Stories((yield from audit.trails([key], [])), False)
    elif identifier:
        found = yield from audit.search(unescape_id(identifier), session or None, by)
    else:
        raise OperationRefused("id", "give a ClOrdID or an OrderID")
    if not found.orders:
        where = f" of {session}" if session else ""
        raise OperationRefused(
            "id" if key is None else "key",
            f"no order{where} is known by {str(key or identifier)[:80]!a}. It may be older than the"
            " history, or its message was refused at the session level: see /api/messages",
            404,
        )
    return found


def find_audit_trails(exchange: Exchange, cl_ord_id: str, session: str) -> list[Story]:
    """Searches without yielding, so is only for virtual time. An unknown id gives an empty list."""
    return exchange.audit.explain(cl_ord_id, session)


def _check_session(exchange: Exchange, session: str | None) -> None:
    known = [each.comp_id for each in exchange.settings.sessions]
    if session and session not in known:
        hint = suggest_choice(session[:40], known)
        raise OperationRefused("session", f"{session[:40]!r} is not a session; {hint}", 404)


def unescape_id(text: str | None) -> bytes:
    """Decodes \\xNN, which is how responses write a byte that is not printable ASCII."""
    raw = (text or "").encode(errors="replace")
    return _ESCAPE.sub(lambda match: bytes.fromhex(match[1].decode()), raw)
