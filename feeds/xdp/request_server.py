"""The XDP request server's protocol: who may request what, and how often.

It has no sockets or clock. The caller passes the time, in seconds on any monotonic clock, and a
`RecoveryService` sends the requested data.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from bumpex.feeds.layout import Fields
from bumpex.feeds.xdp import requests
from bumpex.feeds.xdp.channel import pack_packet
from bumpex.feeds.xdp.layouts import PACKET_HEADER, DeliveryFlag
from bumpex.feeds.xdp.products import XDP_FEEDS, has_refresh
from bumpex.feeds.xdp.requests import RequestMessage, RequestParser, RequestStatus

MAX_CLIENTS = 10_000
"""Beyond this many SourceIDs, the quota counts of the earliest are dropped."""
_SOURCE_ID = re.compile(r"([!-~]+)\0*")
_ECHOED_FIELDS = ("BeginSeqNum", "EndSeqNum", "SourceID", "ProductID", "ChannelID")


RequestListener = Callable[[RequestMessage, RequestStatus], None]


class RequestServerLimits(NamedTuple):
    messages_per_request: int
    retransmissions: int
    refreshes: int
    full_refreshes: int
    full_mappings: int
    connections: int
    rejects: int
    lockout_s: int
    heartbeat_s: int
    heartbeat_answer_s: int


class RecoveryService(Protocol):
    def retransmit(self, feed: str, first: int, last: int) -> RequestStatus: ...

    def refresh(self, index: int, feed: str) -> RequestStatus: ...

    def send_mappings(self, index: int, feed: str) -> RequestStatus: ...

    def refused(self, feed: str, reason: str) -> None: ...

    def send_time_ns(self) -> int: ...


@dataclass
class _RequestSource:
    quota_used: Counter[str] = field(default_factory=Counter)
    """Today's counts, by the name of the limit in RequestServerLimits."""
    locked_until_s: float = 0
    link: Hashable = None


@dataclass
class _RequestConnection:
    heartbeat_due_s: float
    response_due_s: float | None = None
    parser: RequestParser = field(default_factory=RequestParser)
    source_id: str = ""
    next_seq: int = 1


class RequestServer:
    """Checks and answers the requests of every connection.

    `feeds` names the feed of each ProductID and ChannelID. A `link` is the caller's handle for a
    connection, and `send(link, None)` closes it.
    """

    def __init__(
        self,
        feeds: Mapping[tuple[int, int], str],
        source_ids: Collection[str],
        limits: RequestServerLimits,
        service: RecoveryService,
        send: Callable[[Hashable, bytes | None], None],
    ) -> None:
        self._feeds = feeds
        self._products = {product for (product, _), feed in feeds.items() if feed in XDP_FEEDS}
        self._source_ids = source_ids
        self._limits = limits
        self._service = service
        self._send = send
        self._clients: dict[str, _RequestSource] = {}
        self.connections: dict[Hashable, _RequestConnection] = {}
        self.listeners: list[RequestListener] = []
        """Each is told of every request and Heartbeat Response, with its status."""

    def connect(self, link: Hashable, now_s: float) -> None:
        self.connections[link] = _RequestConnection(now_s + self._limits.heartbeat_s)

    def close(self, link: Hashable) -> None:
        if self.connections.pop(link, None):
            self._send(link, None)

    def receive(self, link: Hashable, data: bytes, now_s: float) -> None:
        if (connection := self.connections.get(link)) is None:
            return
        for message in connection.parser.read(data):
            self._handle(link, connection, message, now_s)
            if link not in self.connections:
                return
        if connection.parser.framing_error:
            self._respond(link, connection, RequestMessage(0, None, {}), RequestStatus.BAD_MESSAGE)
            self.close(link)

    def tick(self, now_s: float) -> None:
        for link, connection in list(self.connections.items()):
            if connection.response_due_s is not None:
                if now_s >= connection.response_due_s:
                    self.close(link)
            elif now_s >= connection.heartbeat_due_s:
                connection.heartbeat_due_s = now_s + self._limits.heartbeat_s
                connection.response_due_s = now_s + self._limits.heartbeat_answer_s
                time_ns = self._service.send_time_ns()
                self._send(
                    link, pack_packet(DeliveryFlag.HEARTBEAT, connection.next_seq, time_ns, ())
                )

    def expedite_heartbeats(self) -> None:
        """Has the next `tick` send every connection a heartbeat."""
        for connection in self.connections.values():
            connection.heartbeat_due_s = 0

    def start_day(self) -> None:
        for client in self._clients.values():
            client.quota_used.clear()

    def _handle(
        self, link: Hashable, connection: _RequestConnection, message: RequestMessage, now_s: float
    ) -> None:
        layout, fields = message.layout, message.fields
        if layout is PACKET_HEADER:
            return
        if layout is None or layout is requests.RESPONSE or fields.get("RetransmitMethod"):
            self._respond(link, connection, message, RequestStatus.BAD_MESSAGE)
            return
        name = match[1] if (match := _SOURCE_ID.fullmatch(fields["SourceID"])) else ""
        known = name and (name in self._source_ids or not self._source_ids)
        if not known or connection.source_id not in ("", name):
            self._respond(link, connection, message, RequestStatus.BAD_SOURCE_ID)
        elif not connection.source_id and not self._admit(link, connection, name, now_s):
            self._service.refused("xdp", "locked_out")
            self.close(link)
        elif layout is requests.HEARTBEAT_RESPONSE:
            connection.response_due_s = None
            for listener in self.listeners:
                listener(message, RequestStatus.ACCEPTED)
        else:
            self._respond(link, connection, message, self._serve(self._get_client(name), message))

    def _get_client(self, name: str) -> _RequestSource:
        if name not in self._clients and len(self._clients) >= MAX_CLIENTS:
            del self._clients[next(iter(self._clients))]
        return self._clients.setdefault(name, _RequestSource())

    def _admit(
        self, link: Hashable, connection: _RequestConnection, name: str, now_s: float
    ) -> bool:
        """Applies the connection quota and lockout, and closes the client's previous connection.

        There is no login, so a connection counts when its first message gives a SourceID.
        """
        client, limits = self._get_client(name), self._limits
        used = client.quota_used
        if used["connections"] >= limits.connections or used["rejects"] >= limits.rejects:
            client.locked_until_s = now_s + limits.lockout_s
            used["connections"] = used["rejects"] = 0
        if now_s < client.locked_until_s:
            return False
        used["connections"] += 1
        self.close(client.link)
        client.link, connection.source_id = link, name
        return True

    def _serve(self, client: _RequestSource, message: RequestMessage) -> RequestStatus:
        fields, feed = message.fields, self._feed_of(message.fields)
        retransmission = message.layout is requests.RETRANSMISSION
        if feed is None or (feed not in XDP_FEEDS and not retransmission):
            known_product = fields["ProductID"] in self._products
            return RequestStatus.BAD_CHANNEL if known_product else RequestStatus.BAD_PRODUCT
        if retransmission:
            first, last = fields["BeginSeqNum"], fields["EndSeqNum"]
            if last - first >= self._limits.messages_per_request:
                return RequestStatus.RANGE_TOO_LONG
            quotas, refusal = ["retransmissions"], RequestStatus.REQUEST_QUOTA
        elif message.layout is requests.REFRESH:
            if not has_refresh(feed):
                return RequestStatus.BAD_MESSAGE
            quotas = ["refreshes"] if fields["SymbolIndex"] else ["refreshes", "full_refreshes"]
            refusal = RequestStatus.REFRESH_QUOTA
        else:
            quotas, refusal = (
                [] if fields["SymbolIndex"] else ["full_mappings"],
                RequestStatus.REQUEST_QUOTA,
            )
        if any(client.quota_used[name] >= getattr(self._limits, name) for name in quotas):
            return refusal
        if retransmission:
            status = self._service.retransmit(feed, first, last)
        elif message.layout is requests.REFRESH:
            status = self._service.refresh(fields["SymbolIndex"], feed)
        else:
            status = self._service.send_mappings(fields["SymbolIndex"], feed)
        if status is RequestStatus.ACCEPTED:
            client.quota_used.update(quotas)
        return status

    def _feed_of(self, fields: Fields) -> str | None:
        return self._feeds.get((fields.get("ProductID", -1), fields.get("ChannelID", -1)))

    def _respond(
        self,
        link: Hashable,
        connection: _RequestConnection,
        request: RequestMessage,
        status: RequestStatus,
    ) -> None:
        for listener in self.listeners:
            listener(request, status)
        if status is not RequestStatus.ACCEPTED:
            self._service.refused(self._feed_of(request.fields) or "xdp", status.name.lower())
            if connection.source_id:
                self._get_client(connection.source_id).quota_used["rejects"] += 1
        echo = {name: request.fields[name] for name in _ECHOED_FIELDS if name in request.fields}
        response = requests.RESPONSE.pack(RequestSeqNum=request.seq, Status=status.value, **echo)
        time_ns = self._service.send_time_ns()
        self._send(
            link, pack_packet(DeliveryFlag.ORIGINAL, connection.next_seq, time_ns, [response])
        )
        connection.next_seq += 1
