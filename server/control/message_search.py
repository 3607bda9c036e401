"""Searches the window of recent FIX messages, in slices that let the delay line run."""

from typing import Literal

import msgspec
from pydantic import BaseModel, Field

from bumpex.gateway.session.events import Received
from bumpex.gateway.wire import msg_types
from bumpex.server.audit.sliced import Sliced
from bumpex.server.control.session_operation import session_of
from bumpex.server.control.session_views import message_view
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.exchange.transcript import Passage

MAX_ANSWER_BYTES = 4 << 20
SLICE_COST = 128
VIEW_COST = 32
"""Naming a message's tags takes about this many times as long as testing it."""


class MessageQuery(BaseModel):
    after: int | None = Field(default=None, ge=0, description="A cursor, or 0 for the oldest kept")
    session: str = ""
    direction: Literal["in", "out", ""] = ""
    msg_type: str = ""
    search: str = Field(default="", description="Text in any letter case, with | for SOH")
    heartbeats: bool = True
    limit: int = Field(default=100, ge=1, le=10_000)

    def matches(self, passage: Passage) -> bool:
        if self.session and passage.comp_id != self.session:
            return False
        if self.direction and isinstance(passage, Received) != (self.direction == "in"):
            return False
        msg_type = passage.data.split(b"\x01", 3)[2].removeprefix(b"35=")
        if self.msg_type and msg_type != self.msg_type.encode():
            return False
        if not self.heartbeats and msg_type == msg_types.HEARTBEAT:
            return False
        return self.search.encode().lower() in passage.data.lower().replace(b"\x01", b"|")


def search(exchange: Exchange, query: MessageQuery) -> Sliced[bytes]:
    """The JSON of a `FixMessages`."""
    if query.session:
        session_of(exchange, query.session)
    transcript = exchange.fix.transcript
    first_id, passages = transcript.since(query.after or 0)
    forwards = query.after is not None
    places = range(len(passages)) if forwards else range(len(passages) - 1, -1, -1)
    cursor, more = first_id + len(passages) - 1, False
    found: list[bytes] = []
    size = cost = 0
    for place in places:
        cost += 1
        if query.matches(passages[place]):
            if len(found) == query.limit or size >= MAX_ANSWER_BYTES:
                if forwards:
                    cursor, more = first_id + place - 1, True
                break
            found.append(msgspec.json.encode(message_view(first_id + place, passages[place])))
            size += len(found[-1])
            cost += VIEW_COST
        if cost >= SLICE_COST:
            cost = 0
            yield
    missed = first_id - max((query.after or 0) + 1, transcript.first_id) if forwards else 0
    messages = msgspec.Raw(b"[%b]" % b",".join(found if forwards else reversed(found)))
    answer = {"messages": messages, "cursor": cursor, "more": more, "missed": max(0, missed)}
    return msgspec.json.encode(answer)
