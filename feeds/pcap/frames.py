"""Extracts UDP datagrams from link-layer frames, and wraps datagrams in Ethernet frames."""

from ipaddress import IPv4Address
from typing import NamedTuple

import dpkt

Address = tuple[str, int]

_IPV4 = b"\x08\x00"
_VLAN_TAGS = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_VLAN_TAG_BYTES = 4
_MIN_ETHERNET_BYTES = 60


class Datagram(NamedTuple):
    time_ns: int
    destination: Address
    payload: bytes
    source: Address = ("127.0.0.1", 0)


class _LinkType(NamedTuple):
    header_bytes: int
    ethertype_offset: int | None = None


LINK_TYPES = {
    0: _LinkType(4),  # BSD loopback, which is what macOS captures on lo0
    1: _LinkType(14, ethertype_offset=12),  # Ethernet
    101: _LinkType(0),  # raw IP
    108: _LinkType(4),  # OpenBSD loopback
    113: _LinkType(16, ethertype_offset=14),  # Linux cooked
    228: _LinkType(0),  # raw IPv4
    276: _LinkType(20, ethertype_offset=0),  # Linux cooked, version 2
}


def from_frame(link_type: int, frame: bytes, time_ns: int) -> Datagram | None:
    """Returns None unless the frame is UDP over IPv4. A truncated frame gives a short payload."""
    packet = _ip_packet(LINK_TYPES[link_type], frame)
    # Checking the header first keeps dpkt from parsing other protocols.
    if len(packet) < 20 or packet[0] >> 4 != 4 or packet[9] != dpkt.ip.IP_PROTO_UDP:
        return None
    try:
        ip = dpkt.ip.IP(packet)
    except dpkt.UnpackError:
        return None
    udp = ip.data
    if not isinstance(udp, dpkt.udp.UDP):
        return None
    return Datagram(
        time_ns,
        destination=(str(IPv4Address(ip.dst)), udp.dport),
        payload=udp.data[: max(0, udp.ulen - dpkt.udp.UDP_HDR_LEN)],
        source=(str(IPv4Address(ip.src)), udp.sport),
    )


def to_ethernet(datagram: Datagram) -> bytes:
    source, destination = IPv4Address(datagram.source[0]), IPv4Address(datagram.destination[0])
    udp = dpkt.udp.UDP(
        sport=datagram.source[1],
        dport=datagram.destination[1],
        ulen=dpkt.udp.UDP_HDR_LEN + len(datagram.payload),
        data=datagram.payload,
    )
    ip = dpkt.ip.IP(src=source.packed, dst=destination.packed, p=dpkt.ip.IP_PROTO_UDP, data=udp)
    frame = _mac(destination) + _mac(source) + _IPV4 + bytes(ip)
    return frame.ljust(_MIN_ETHERNET_BYTES, b"\0")


def _ip_packet(link: _LinkType, frame: bytes) -> bytes:
    start = link.header_bytes
    if link.ethertype_offset is None:
        return frame[start:]
    ethertype = frame[link.ethertype_offset : link.ethertype_offset + 2]
    while ethertype in _VLAN_TAGS:
        start += _VLAN_TAG_BYTES
        ethertype = frame[start - 2 : start]
    return frame[start:] if ethertype == _IPV4 else b""


def _mac(address: IPv4Address) -> bytes:
    """The MAC address of a multicast group (RFC 1112), or a locally administered one for a host."""
    if address.is_multicast:
        return b"\x01\x00\x5e" + (int(address) & 0x7FFFFF).to_bytes(3, "big")
    return b"\x02\x00" + address.packed
