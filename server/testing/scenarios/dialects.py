"""What the plain words of a step become in each dialect."""

from bumpex.server.control.order_fields import TRADING_SESSION_CODES, TagValues
from bumpex.server.control.server_view import SessionView

PILLAR_HEARTBEAT_S = 30
_SHORT_SIDES = ("5", "6")


def logon_fields(session: SessionView, heartbeat: int | None, password: str | None) -> TagValues:
    usual = PILLAR_HEARTBEAT_S if session.dialect == "pillar" else 0
    fields: TagValues = {98: 0, 108: usual if heartbeat is None else heartbeat}
    return fields | ({553: session.comp_id, 554: password} if password else {})


def order_fields(session: SessionView, fields: TagValues) -> TagValues:
    """Pillar requires what the standard dialect assumes."""
    if session.dialect != "pillar":
        return fields
    given = {tag: value for tag, value in fields.items() if value is not None and tag != 21}
    given.pop(386, None)
    sessions = given.pop(336, TRADING_SESSION_CODES["core" if _is_for_core(given) else "all"])
    needed: TagValues = {59: 0, 528: "A", 114: "N" if given.get(54) in _SHORT_SIDES else None}
    if given.get(9478) == "Q":
        needed[50] = session.comp_id
    return firm_fields(session) | needed | given | {386: 1, 336: sessions}


def firm_fields(session: SessionView) -> TagValues:
    if session.dialect != "pillar":
        return {}
    return {115: session.mpids[0] if session.mpids else session.comp_id[:4]}


def _is_for_core(fields: TagValues) -> bool:
    order_type, tif, routing = (str(fields.get(tag)) for tag in (40, 59, 9303))
    directed = routing in ("D", "S", "1", "2", "3")
    return order_type in ("1", "P") or tif in ("2", "7") or fields.get(18) == "d" or directed
