"""The listener's TCP connection to the request server. The requested data comes by UDP."""

import os
import socket
import time
from collections.abc import Callable
from contextlib import suppress

from bumpex.config.feeds import DEFAULT_REQUEST_PORT
from bumpex.feeds.layout import FeedGap, WireLayout
from bumpex.feeds.pcap import Address
from bumpex.feeds.xdp import requests
from bumpex.feeds.xdp.channel import pack_packet
from bumpex.feeds.xdp.layouts import PACKET_HEADER, DeliveryFlag
from bumpex.feeds.xdp.requests import SIP_CHANNELS, RequestParser, RequestStatus
from bumpex.socket_options import set_no_delay

CONNECT_TIMEOUT_S = 1.0
MAX_MESSAGES_PER_REQUEST = 1000
GAP_GRACE_NS = 5_000_000
"""How long to wait before a request, in case the other line or a late packet fills the gap."""
RETRY_INTERVAL_NS = 1_000_000_000
MAX_ATTEMPTS = 3
_REASONS = {status.value: status.name.lower().replace("_", " ") for status in RequestStatus}
_WRONG_IDS = (RequestStatus.BAD_CHANNEL.value, RequestStatus.BAD_PRODUCT.value)


class RequestClient:
    """Connects on the first request. With no address, it uses the host that sends the feed."""

    def __init__(
        self, feed: str, address: Address | None, ids: tuple[int, int], source_id: str | None
    ) -> None:
        self._address = address
        self.feed_host: str | None = None
        self.product_and_channel = SIP_CHANNELS.get(feed, ids)
        self._source_id = source_id or f"F{os.urandom(4).hex()}"
        self._socket: socket.socket | None = None
        self._parser = RequestParser()
        self._seq = 0
        self._failure: str | None = None

    def request_retransmission(self, first: int, last: int) -> None:
        self._send_request(requests.RETRANSMISSION, BeginSeqNum=first, EndSeqNum=last)

    def request_refresh(self, *, books: bool) -> None:
        self._send_request(requests.REFRESH if books else requests.MAPPING)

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
            for _, layout, fields in self._parser.read(data):
                if layout is PACKET_HEADER:
                    with suppress(OSError):
                        self._send(requests.HEARTBEAT_RESPONSE.pack(SourceID=self._source_id))
                elif (
                    layout is requests.RESPONSE and fields["Status"] != RequestStatus.ACCEPTED.value
                ):
                    reason = _REASONS.get(fields["Status"], ascii(fields["Status"]))
                    self._failure = f"the request server refused: {reason}"
                    if fields["Status"] in _WRONG_IDS:
                        self._failure += (
                            " (asked as ProductID {}, ChannelID {}; see --connect,"
                            " --product-id and --channel-id)".format(*self.product_and_channel)
                        )
        failure, self._failure = self._failure, None
        return failure

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None

    def _send_request(self, layout: WireLayout, **fields: int) -> None:
        self.poll()  # The server may have gone since the last request.
        address = self._address or (self.feed_host and (self.feed_host, DEFAULT_REQUEST_PORT))
        if not address:
            self._failure = "no packet has yet shown where the exchange is"
            return
        product, channel = self.product_and_channel
        try:
            if self._socket is None:
                self._socket, self._parser = (
                    socket.create_connection(address, CONNECT_TIMEOUT_S),
                    RequestParser(),
                )
                set_no_delay(self._socket)
                self._socket.setblocking(False)
            self._send(
                layout.pack(
                    SourceID=self._source_id, ProductID=product, ChannelID=channel, **fields
                )
            )
        except (OSError, UnicodeError) as error:
            self.close()
            why = getattr(error, "strerror", None) or error
            self._failure = f"cannot reach the request server at {address[0]}:{address[1]}: {why}"

    def _send(self, message: bytes) -> None:
        if self._socket:
            self._seq += 1
            self._socket.sendall(
                pack_packet(DeliveryFlag.ORIGINAL, self._seq, time.time_ns(), [message])
            )


class GapRequester:
    """Requests a stream's first gap, one range at a time, for as long as the gap shrinks."""

    def __init__(self, client: RequestClient, warn: Callable[[str], None]) -> None:
        self._client = client
        self._warn = warn
        self._gap_start_seq: int | None = None
        self._due_ns = 0
        self._attempts = 0
        self._requested: FeedGap | None = None

    def request_or_give_up(self, gap: FeedGap | None, now_ns: int, failure: str | None) -> bool:
        """Sends a retransmission request if one is due. Returns whether to skip the gap."""
        requested = self._requested
        if requested and (gap is None or not requested.first <= gap.first <= requested.last):
            self._warn(f"recovered messages {requested.first} to {requested.last}")
            self._requested = None
            self._due_ns = now_ns
        elif gap and gap.first != self._gap_start_seq:
            self._due_ns = now_ns + (RETRY_INTERVAL_NS if requested else GAP_GRACE_NS)
        if gap is None or gap.first != self._gap_start_seq:
            self._gap_start_seq, self._attempts = gap.first if gap else None, 0
        if gap is None:
            return False
        if self._requested and (
            failure or (self._attempts >= MAX_ATTEMPTS and now_ns >= self._due_ns)
        ):
            self._warn(failure or "the request server sent no retransmission")
            self.reset()
            return True
        if now_ns >= self._due_ns:
            self._requested = FeedGap(
                gap.first, min(gap.last, gap.first + MAX_MESSAGES_PER_REQUEST - 1)
            )
            self._client.request_retransmission(*self._requested)
            self._due_ns = now_ns + RETRY_INTERVAL_NS
            self._attempts += 1
        return False

    def reset(self) -> None:
        self._requested = self._gap_start_seq = None
