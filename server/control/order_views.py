"""Looks up members' orders and their audit trails."""

import re

from bumpex.config.fields import suggestion
from bumpex.gateway.orders.ticket import Ticket
from bumpex.server.audit.history import By
from bumpex.server.audit.listing import Filter
from bumpex.server.audit.sliced import Sliced
from bumpex.server.audit.story import Stories, Story, Summaries
from bumpex.server.audit.summaries import MAX_ID_BYTES
from bumpex.server.control.operation import Refusal
from bumpex.server.control.session_operation import session_of
from bumpex.server.exchange.exchange import Exchange

MAX_ID_CHARS = 4 * MAX_ID_BYTES
"""The longest id in a query, where one byte may be written as four characters."""
_ESCAPE = re.compile(rb"\\x([0-9a-f]{2})")

OrderIdKind = By


def find_order(exchange: Exchange, comp_id: str, cl_ord_id: str) -> Ticket | None:
    """A session's open or recently closed order."""
    session = session_of(exchange, comp_id)
    return exchange.orders.registry.find(session, cl_ord_id.encode(errors="replace"))


def orders_view(
    exchange: Exchange,
    session: str | None,
    symbol: str | None,
    is_open: bool | None,
    search: str | None,
    limit: int,
) -> Sliced[Summaries]:
    """The open and recent orders that pass each filter that is given, newest first."""
    check_session(exchange, session)
    wish = Filter(session or None, symbol.upper() if symbol else None, is_open, _bytes(search))
    return exchange.history.orders(wish, limit)


def audit_trails_view(
    exchange: Exchange,
    name: str | None,
    session: str | None,
    by: OrderIdKind | None,
    key: int | None,
) -> Sliced[Stories]:
    """Finds orders by a `key` from `orders_view`, or else by a ClOrdID or an OrderID in `name`."""
    history = exchange.history
    if not history.enabled:
        raise Refusal("history.enabled", "it is off, so no order's story is kept", 409)
    check_session(exchange, session)
    if key is not None:
        found = Stories((yield from history.stories([key], [])), False)
    elif name:
        found = yield from history.search(_bytes(name), session or None, by)
    else:
        raise Refusal("id", "give a ClOrdID or an OrderID")
    if not found.orders:
        where = f" of {session}" if session else ""
        raise Refusal(
            "id" if key is None else "key",
            f"no order{where} is known by {str(key or name)[:80]!a}. It may be older than the"
            " history, or its message was refused at the session level: see /api/messages",
            404,
        )
    return found


def find_audit_trails(exchange: Exchange, cl_ord_id: str, session: str) -> list[Story]:
    """Searches in one go, which suits only virtual time. An unknown id gives an empty list."""
    return exchange.history.explain(cl_ord_id, session)


def check_session(exchange: Exchange, session: str | None) -> None:
    known = [each.comp_id for each in exchange.settings.sessions]
    if session and session not in known:
        hint = suggestion(session[:40], known)
        raise Refusal("session", f"{session[:40]!r} is not a session; {hint}", 404)


def _bytes(text: str | None) -> bytes:
    """Answers write a byte that is not printable ASCII as \\xNN, and a question may do so too."""
    raw = (text or "").encode(errors="replace")
    return _ESCAPE.sub(lambda found: bytes.fromhex(found[1].decode()), raw)
