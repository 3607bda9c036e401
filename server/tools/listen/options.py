"""The options of `bumpex feed`, and the parsers of their values."""

import re
from dataclasses import dataclass
from ipaddress import IPv4Address
from pathlib import Path

from bumpex.feeds.pcap import Address


@dataclass(frozen=True)
class ListenOptions:
    feed: str
    addresses: tuple[Address, ...]
    interface: str
    connect: str | None
    token: str | None
    request_server: Address | None
    recovery_addresses: tuple[Address, ...]
    source_id: str | None
    product_id: int | None
    channel_id: int | None
    recover: bool
    first: int | None
    summaries: bool
    read: Path | None
    write: Path | None
    write_limit_mb: int
    as_json: bool
    symbols: tuple[str, ...]
    heartbeats: bool
    book: bool
    final: bool
    count: int | None
    seconds: float | None


def parse_address(text: str) -> Address:
    host, _, port = text.rpartition(":")
    try:
        address = str(IPv4Address(host)), int(port)
    except ValueError:
        raise ValueError(
            f"{text!r} is not an IPv4 address and port, like 239.255.35.1:35001"
        ) from None
    if not 0 <= address[1] <= 65_535:
        raise ValueError(f"port {port} is not between 0 and 65535")
    return address


def parse_host(text: str) -> Address:
    host, _, port = text.strip().rpartition(":")
    if not host or not (port.isascii() and port.isdigit()) or not 0 < int(port) <= 65_535:
        raise ValueError(f"{text!r} is not HOST:PORT, like 127.0.0.1:35000")
    return host.strip("[]"), int(port)


def parse_source_id(text: str) -> str:
    if not re.fullmatch(r"[!-~]{1,10}", text):
        raise ValueError(f"{text!r} is not 1 to 10 ASCII characters without spaces")
    return text
