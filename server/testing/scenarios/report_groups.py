"""The groups under which a party's unread messages are indexed."""

from collections.abc import Hashable

from bumpex.server.testing.scenarios.received_message import ReceivedMessage
from bumpex.vocabulary import DATA_STATUSES

REFUSALS = "refusals"
"""Rejects, Logouts and lost lines, which often explain why something else did not come."""
LOGONS = "logons"
DATA = "data"
"""Market data and reference data, which are read apart from the reports about orders."""

_REFUSAL_STATUSES = frozenset(
    ("rejected", "cancel_rejected", "session_rejected", "business_rejected")
) | {"logged_out", "disconnected", "sequence_too_low", "garbled"}


def level_group(is_session_level: bool) -> Hashable:
    return "level", is_session_level


def order_group(is_session_level: bool, order: str | None) -> Hashable:
    return "order", is_session_level, order


def cl_ord_id_group(cl_ord_id: str | None) -> Hashable:
    """The reports, other than session-level ones, with this in tag 11."""
    return "cl_ord_id", cl_ord_id


def report_groups(received: ReceivedMessage) -> list[Hashable]:
    is_session_level, status = received.is_session_level, received.values["status"]
    groups = [level_group(is_session_level)]
    if status in DATA_STATUSES:
        groups.append(DATA)
    # A report on an order that no step sent is not about any of the scenario's orders.
    elif received.order or not received.values.get("cl_ord_id") or status in _REFUSAL_STATUSES:
        groups.append(order_group(is_session_level, received.order))
    if received.message and not is_session_level:
        groups.append(cl_ord_id_group(received.values["cl_ord_id"]))
    if status in _REFUSAL_STATUSES:
        groups.append(REFUSALS)
    if status == "logged_on":
        groups.append(LOGONS)
    return groups
