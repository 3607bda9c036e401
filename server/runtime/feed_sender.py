"""Sends the feeds over UDP, to multicast groups or to plain addresses."""

import re
import socket
import threading
from collections import Counter

import structlog

from bumpex.config.feeds import FeedSettings
from bumpex.config.field_types import Address
from bumpex.server.network_interfaces import interface_address
from bumpex.server.runtime.listen_socket import ServerStartError
from bumpex.socket_options import set_buffer_size

log = structlog.get_logger()

SEND_BUFFER_BYTES = 4 * 1024 * 1024
RESOLVE_INTERVAL_S = 2.0
FIRST_RESOLVE_TIMEOUT_S = 1.0
"""How long start-up waits for host names to resolve."""
_COUNTER_NAMES = {"xdp_a": "xdp", "xdp_b": "xdp"}


class FeedSender:
    """Host names are looked up again and again, since containers come late and change address."""

    def __init__(self, feeds: FeedSettings) -> None:
        self._configured = feeds.destinations()
        hosts = {address.host for addresses in self._configured.values() for address in addresses}
        self._resolved: dict[str, str | None] = {host: host for host in hosts if _is_numeric(host)}
        self._update_destinations()
        self.sent: Counter[str] = Counter()
        self.lost: Counter[str] = Counter()
        self.request_server: Address | None = None
        """The request server's address, once it is listening."""
        self.itch_request_server: Address | None = None
        try:
            self.interface = interface_address(feeds.interface)
        except ValueError as error:
            raise ServerStartError(f"feeds.interface: {error}") from None
        self._socket = sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        sock.setblocking(False)
        set_buffer_size(sock, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        try:
            sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, feeds.ttl)
            sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_LOOP, 1)
            interface_ip = socket.inet_aton(self.interface)
            sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, interface_ip)
        except OSError as error:
            sock.close()
            why = f"cannot send through {feeds.interface}: {error.strerror}"
            raise ServerStartError(f"feeds.interface: {why}") from None
        self._closed = threading.Event()
        if names := sorted(hosts - self._resolved.keys()):
            first_pass_done = threading.Event()
            # A look-up can block for seconds, so it gets a thread that cannot delay the exit.
            threading.Thread(
                target=self._resolve_loop, args=(names, first_pass_done), daemon=True
            ).start()
            first_pass_done.wait(FIRST_RESOLVE_TIMEOUT_S)

    def publish(self, feed: str, packet: bytes) -> None:
        counter_name = _COUNTER_NAMES.get(feed, feed)
        for destination in self._destinations[feed]:
            if destination is None:
                self.lost[counter_name] += 1
                continue
            try:
                self._socket.sendto(packet, destination)
            except OSError as error:
                # As on a real feed, a packet that cannot go is lost, and trading carries on.
                lost = self.lost[counter_name] = self.lost[counter_name] + 1
                if lost.bit_count() == 1:
                    to = str(Address(*destination))
                    log.warning("feed_packet_lost", to=to, why=error.strerror, lost=lost)
        self.sent[counter_name] += 1

    def close(self) -> None:
        self._closed.set()
        self._socket.close()

    def _update_destinations(self) -> None:
        resolved = self._resolved
        self._destinations = {
            feed: [(ip, port) if (ip := resolved.get(host)) else None for host, port in addresses]
            for feed, addresses in self._configured.items()
        }

    def _resolve_loop(self, names: list[str], first_pass_done: threading.Event) -> None:
        while not self._closed.is_set():
            for name in names:
                self._resolve(name)
            first_pass_done.set()
            self._closed.wait(RESOLVE_INTERVAL_S)

    def _resolve(self, name: str) -> None:
        """If a look-up fails, the host keeps its last address, since the fault may be the DNS's."""
        try:
            address = socket.gethostbyname(name)
        except (OSError, UnicodeError) as error:
            if name not in self._resolved:
                self._resolved[name] = None
                then = "its packets are lost until it is found"
                log.warning("feed_host_not_found", host=name, why=str(error), then=then)
            return
        if self._resolved.get(name) != address:
            if name in self._resolved:
                log.info("feed_host_found", host=name, address=address)
            self._resolved[name] = address
            self._update_destinations()


def _is_numeric(host: str) -> bool:
    """Raises ServerStartError for a malformed numeric address, which no look-up could resolve."""
    if not re.fullmatch(r"[\d.]+", host):
        return False
    try:
        socket.inet_pton(socket.AF_INET, host)
    except OSError:
        raise ServerStartError(f"feeds: {host} is not an IPv4 address") from None
    return True
