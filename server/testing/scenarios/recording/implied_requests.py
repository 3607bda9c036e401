"""Rebuilds a client's request from the report that answers it, for a log that lacks the request."""

from bumpex.gateway.wire.timestamps import format_timestamp
from bumpex.server.testing.scenarios.recording.events import RecordedMessage

_CANCEL_TAGS = (55, 65, 54, 38)
_ORDER_TAGS = (1, *_CANCEL_TAGS, 40, 44, 59, 18, 110, 111)
_PILLAR_ORDER_TAGS = (386, 336, 528)
_SHORT_SALES = ("5", "6")


def implied_request(
    report: RecordedMessage, msg_type: str, cl_ord_id: str, is_pillar: bool
) -> RecordedMessage | None:
    """Returns None if the report does not give the symbol, the side and the size."""
    tags = report.tags
    if not {55, 54, 38} <= tags.keys():
        return None
    fields = {35: msg_type, 11: cl_ord_id}
    if is_pillar and 128 in tags:
        fields[115] = tags[128]
    if msg_type != "D":
        fields[41] = tags[41]
    if msg_type == "F":
        copied: tuple[int, ...] = _CANCEL_TAGS[:-1] if is_pillar else _CANCEL_TAGS
        fields |= {tag: tags[tag] for tag in copied if tag in tags}
    else:
        copied = _ORDER_TAGS + _PILLAR_ORDER_TAGS * is_pillar
        fields |= {} if is_pillar else {21: "1"}
        fields |= {tag: tags[tag] for tag in copied if tag in tags}
        if 40 not in fields and 44 not in fields and tags.get(31, "").strip("0."):
            fields[44] = tags[31]
        fields.setdefault(40, "2" if 44 in fields else "1")
        if is_pillar and tags[54] in _SHORT_SALES:
            fields[114] = "N"
    fields[60] = tags.get(60) or format_timestamp(report.time_ns or 0).decode()
    return RecordedMessage(
        report.time_ns, report.session, True, list(fields.items()), fields, report.location
    )
