"""What the plain words of a step become in each dialect."""

from bumpex.server.control.order_fields import SESSIONS, Fields
from bumpex.server.control.server_view import SessionView

PILLAR_HEARTBEAT_S = 30
_SHORT_SIDES = ("5", "6")


def logon_fields(seat: SessionView, heartbeat: int | None, password: str | None) -> Fields:
    usual = PILLAR_HEARTBEAT_S if seat.dialect == "pillar" else 0
    fields: Fields = {98: 0, 108: usual if heartbeat is None else heartbeat}
    return fields | ({553: seat.comp_id, 554: password} if password else {})


def order_fields(seat: SessionView, fields: Fields) -> Fields:
    """Pillar requires what the standard dialect assumes."""
    if seat.dialect != "pillar":
        return fields
    given = {tag: value for tag, value in fields.items() if value is not None and tag != 21}
    given.pop(386, None)
    sessions = given.pop(336, SESSIONS["core" if _is_for_core(given) else "all"])
    needed: Fields = {59: 0, 528: "A", 114: "N" if given.get(54) in _SHORT_SIDES else None}
    if given.get(9478) == "Q":
        needed[50] = seat.comp_id
    return firm_fields(seat) | needed | given | {386: 1, 336: sessions}


def firm_fields(seat: SessionView) -> Fields:
    if seat.dialect != "pillar":
        return {}
    return {115: seat.mpids[0] if seat.mpids else seat.comp_id[:4]}


def _is_for_core(fields: Fields) -> bool:
    order_type, tif, routing = (str(fields.get(tag)) for tag in (40, 59, 9303))
    directed = routing in ("D", "S", "1", "2", "3")
    return order_type in ("1", "P") or tif in ("2", "7") or fields.get(18) == "d" or directed
