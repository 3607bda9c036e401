"""Searches the window of recent FIX messages, in slices that let the delay line run."""

from typing import Literal

import msgspec
from pydantic import BaseModel, Field

from bumpex.gateway.binary import message_text
from bumpex.gateway.session.events import MessageReceived
from bumpex.gateway.wire import msg_types
from bumpex.server.control.session_operation import require_session
from bumpex.server.control.session_views import message_view
from bumpex.server.core.incremental import Incremental
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.exchange.message_window import MessageEvent

MAX_RESPONSE_BYTES = 4 << 20
SLICE_COST = 128
VIEW_COST = 32
"""The cost of rendering a message, where testing one against the query costs 1."""
_HEARTBEAT_TYPES = (msg_types.HEARTBEAT, *message_text.HEARTBEAT_NAMES)


class MessageQuery(BaseModel):
    after: int | None = Field(default=None, ge=0, description="A cursor, or 0 for the oldest kept")
    session: str = ""
    direction: Literal["in", "out", ""] = ""
    msg_type: str = ""
    search: str = Field(default="", description="Text in any letter case, with | for SOH")
    heartbeats: bool = True
    limit: int = Field(default=100, ge=1, le=10_000)

    def matches(self, message: MessageEvent) -> bool:
        if self.session and message.comp_id != self.session:
            return False
        if self.direction and isinstance(message, MessageReceived) != (self.direction == "in"):
            return False
        msg_type = message.data.split(b"\x01", 3)[2].removeprefix(b"35=")
        if self.msg_type and msg_type != self.msg_type.encode():
            return False
        if not self.heartbeats and msg_type in _HEARTBEAT_TYPES:
            return False
        text = message.data.replace(b"\x01", b"|")
        if self.search and message.data.startswith(message_text.PREFIX):
            values = message_text.named_values(message_text.from_log_text(message.data), False)
            text = text[: text.rindex(b"96=")] + "|".join(map("=".join, values)).encode()
        return self.search.encode().lower() in text.lower()


def search_messages(exchange: Exchange, query: MessageQuery) -> Incremental[bytes]:
    """Returns one page of matching messages, as the JSON of a `FixMessages`."""
    if query.session:
        require_session(exchange, query.session)
    history = exchange.fix.message_history
    is_2017 = exchange.binary.venue.is_2017
    window = history.since(query.after or 0)
    first_id, forwards = window.first_id, query.after is not None
    ids = range(first_id, first_id + window.count)
    cursor, more = ids.stop - 1, False
    found: list[bytes] = []
    size = cost = 0
    for message_id in ids if forwards else reversed(ids):
        cost += 1
        if query.matches(message := window.get(message_id)):
            if len(found) == query.limit or size >= MAX_RESPONSE_BYTES:
                if forwards:
                    cursor, more = message_id - 1, True
                break
            found.append(msgspec.json.encode(message_view(message_id, message, is_2017)))
            size += len(found[-1])
            cost += VIEW_COST
        if cost >= SLICE_COST:
            cost = 0
            yield
    missed = first_id - max((query.after or 0) + 1, history.first_id) if forwards else 0
    messages = msgspec.Raw(b"[%b]" % b",".join(found if forwards else reversed(found)))
    page = {"messages": messages, "cursor": cursor, "more": more, "missed": max(0, missed)}
    return msgspec.json.encode(page)
