"""The dialect-specific FIX fields of a party's Logon and orders."""

from bumpex.dialects import DIALECTS, PillarClientDialect, default_mpid
from bumpex.server.control.order_fields import TagValues
from bumpex.server.control.server_view import SessionView


def logon_fields(
    session: SessionView, heartbeat: int | None, password: str | None, reset: bool
) -> TagValues:
    dialect = DIALECTS[session.dialect](password, None)
    credentials = dialect.logon_fields(session.comp_id, reset)
    reset_flag = credentials.pop(141, None)
    fields: TagValues = {98: 0, 108: dialect.heartbeat_s if heartbeat is None else heartbeat}
    return fields | (credentials if password else {}) | {141: reset_flag}


def adapt_order_fields(session: SessionView, fields: TagValues) -> TagValues:
    """Adds the tags that Pillar requires, where the standard dialect has defaults."""
    if session.dialect == "standard":
        return fields
    given = {tag: value for tag, value in fields.items() if value is not None and tag != 21}
    if given.get(9303) in (b"D", b"A"):  # These routes are for the core session only.
        given.setdefault(336, 2)
    defaults = PillarClientDialect(None, None).order_defaults(given)
    given.pop(386, None)
    sessions = {386: defaults[386], 336: given.pop(336, defaults[336])}
    required = {tag: defaults[tag] for tag in (59, 528, 114)}
    if given.get(9478) == "Q":
        required[50] = session.comp_id
    return mpid_fields(session) | required | given | sessions


def mpid_fields(session: SessionView) -> TagValues:
    return (
        {} if session.dialect == "standard" else {115: default_mpid(session.comp_id, session.mpids)}
    )
