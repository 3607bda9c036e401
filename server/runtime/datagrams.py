"""Sends the feeds over UDP, to multicast groups or to plain addresses."""

import socket
from collections import Counter

import structlog

from bumpex.config.feeds import FeedSettings
from bumpex.config.fields import Address
from bumpex.server.runtime.startup import CannotStart

log = structlog.get_logger()

SEND_BUFFER_BYTES = 4 * 1024 * 1024


class FeedSender:
    def __init__(self, feeds: FeedSettings) -> None:
        self._destinations = {
            feed: list(map(_resolve, to)) for feed, to in feeds.destinations().items()
        }
        self.sent: Counter[str] = Counter()
        self.lost: Counter[str] = Counter()
        self._socket = sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        sock.setblocking(False)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, feeds.ttl)
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_LOOP, 1)
        try:
            sock.setsockopt(
                socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(feeds.interface)
            )
        except OSError:
            sock.close()
            message = f"feeds.interface: {feeds.interface} is not an address of this machine"
            raise CannotStart(message) from None

    def publish(self, feed: str, packet: bytes) -> None:
        for destination in self._destinations[feed]:
            try:
                self._socket.sendto(packet, destination)
            except OSError as error:
                # As on a real feed, a packet that cannot go is lost, and trading carries on.
                self.lost[feed] += 1
                if self.lost[feed].bit_count() == 1:
                    to = str(Address(*destination))
                    log.warning("feed_packet_lost", to=to, why=error.strerror, lost=self.lost[feed])
        self.sent[feed] += 1

    def close(self) -> None:
        self._socket.close()


def _resolve(address: Address) -> tuple[str, int]:
    try:
        return socket.gethostbyname(address.host), address.port
    except (OSError, UnicodeError) as error:
        raise CannotStart(f"feeds: cannot find the host of {address}: {error}") from None
