"""A listener's connection to the request server. The answers' data comes by UDP."""

import os
import socket
import time
from collections.abc import Callable
from contextlib import suppress

from bumpex.config.feeds import REQUEST_PORT
from bumpex.feeds.layout import Gap, Layout
from bumpex.feeds.pcap import Address
from bumpex.feeds.xdp import requests
from bumpex.feeds.xdp.channel import pack_packet
from bumpex.feeds.xdp.layouts import PACKET_HEADER, Delivery
from bumpex.feeds.xdp.requests import SIP_CHANNELS, Status, StreamReader

CONNECT_S = 1.0
MESSAGES_A_REQUEST = 1000
GRACE_NS = 5_000_000
"""How long a gap has to close by itself, from the other line or a late packet."""
ASK_AGAIN_NS = 1_000_000_000
ATTEMPTS = 3
_REASONS = {status.value: status.name.lower().replace("_", " ") for status in Status}
_WRONG_IDS = (Status.BAD_CHANNEL.value, Status.BAD_PRODUCT.value)


class RequestClient:
    """It connects when first it has to ask. Given no address, it asks the host that sends."""

    def __init__(
        self, feed: str, address: Address | None, ids: tuple[int, int], source_id: str | None
    ) -> None:
        self._given = address
        self.sender: str | None = None
        self.ids = SIP_CHANNELS.get(feed, ids)
        """The ProductID and the ChannelID."""
        self._source_id = source_id or f"F{os.urandom(4).hex()}"
        self._socket: socket.socket | None = None
        self._reader = StreamReader()
        self._seq = 0
        self._problem: str | None = None

    def retransmit(self, first: int, last: int) -> None:
        self._ask(requests.RETRANSMISSION, BeginSeqNum=first, EndSeqNum=last)

    def refresh(self, *, books: bool) -> None:
        self._ask(requests.REFRESH if books else requests.MAPPING)

    def poll(self) -> str | None:
        """Answers heartbeats. Returns why a request failed, if one has since the last call."""
        while self._socket:
            try:
                data = self._socket.recv(65_536)
            except BlockingIOError:
                break
            except OSError:
                data = b""
            if not data:
                self.close()
            for _, layout, fields in self._reader.read(data):
                if layout is PACKET_HEADER:
                    with suppress(OSError):
                        self._send(requests.HEARTBEAT_RESPONSE.pack(SourceID=self._source_id))
                elif layout is requests.RESPONSE and fields["Status"] != Status.ACCEPTED.value:
                    reason = _REASONS.get(fields["Status"], ascii(fields["Status"]))
                    self._problem = f"the request server refused: {reason}"
                    if fields["Status"] in _WRONG_IDS:
                        self._problem += (
                            " (asked as ProductID {}, ChannelID {}; see --connect,"
                            " --product-id and --channel-id)".format(*self.ids)
                        )
        problem, self._problem = self._problem, None
        return problem

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None

    def _ask(self, layout: Layout, **fields: int) -> None:
        self.poll()  # The server may have gone since the last request.
        address = self._given or (self.sender and (self.sender, REQUEST_PORT))
        if not address:
            self._problem = "no packet has yet shown where the exchange is"
            return
        product, channel = self.ids
        try:
            if self._socket is None:
                self._socket, self._reader = (
                    socket.create_connection(address, CONNECT_S),
                    StreamReader(),
                )
                self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._socket.setblocking(False)
            self._send(
                layout.pack(
                    SourceID=self._source_id, ProductID=product, ChannelID=channel, **fields
                )
            )
        except (OSError, UnicodeError) as error:
            self.close()
            why = getattr(error, "strerror", None) or error
            self._problem = f"cannot reach the request server at {address[0]}:{address[1]}: {why}"

    def _send(self, message: bytes) -> None:
        if self._socket:
            self._seq += 1
            self._socket.sendall(
                pack_packet(Delivery.ORIGINAL, self._seq, time.time_ns(), [message])
            )


class GapChaser:
    """Asks for the first gap of a stream, a request at a time, for as long as that shrinks it."""

    def __init__(self, client: RequestClient, remark: Callable[[str], None]) -> None:
        self._client = client
        self._remark = remark
        self._first: int | None = None
        self._due_ns = 0
        self._attempts = 0
        self._asked: Gap | None = None

    def chase(self, gap: Gap | None, now_ns: int, problem: str | None) -> bool:
        """Returns whether to give the gap up."""
        asked = self._asked
        if asked and (gap is None or not asked.first <= gap.first <= asked.last):
            self._remark(f"recovered messages {asked.first} to {asked.last}")
            self._asked = None
            self._due_ns = now_ns
        elif gap and gap.first != self._first:
            self._due_ns = now_ns + (ASK_AGAIN_NS if asked else GRACE_NS)
        if gap is None or gap.first != self._first:
            self._first, self._attempts = gap.first if gap else None, 0
        if gap is None:
            return False
        if self._asked and (problem or (self._attempts >= ATTEMPTS and now_ns >= self._due_ns)):
            self._remark(problem or "the request server sent no retransmission")
            self.forget()
            return True
        if now_ns >= self._due_ns:
            self._asked = Gap(gap.first, min(gap.last, gap.first + MESSAGES_A_REQUEST - 1))
            self._client.retransmit(*self._asked)
            self._due_ns = now_ns + ASK_AGAIN_NS
            self._attempts += 1
        return False

    def forget(self) -> None:
        self._asked = self._first = None
