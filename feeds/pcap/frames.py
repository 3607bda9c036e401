"""Extracts UDP datagrams from link-layer frames, and wraps datagrams in Ethernet frames."""

from ipaddress import IPv4Address
from struct import Struct
from typing import NamedTuple

import dpkt

from bumpex.feeds.pcap.fragments import FragmentReassembler

Address = tuple[str, int]

_IPV4 = b"\x08\x00"
_VLAN_TAGS = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_VLAN_TAG_BYTES = 4
_MIN_ETHERNET_BYTES = 60
_IP_HEADER = Struct(">2xHHH4x4s4s")
"""The total length, the identification, the flags with the fragment offset, and the addresses."""
_MORE_FRAGMENTS, _FRAGMENT_OFFSET = 0x2000, 0x1FFF
_UDP = bytes([dpkt.ip.IP_PROTO_UDP])
_UDP_HEADER = Struct(">HHH2x")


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


class FrameReader:
    """Finds the UDP datagrams over IPv4 in a capture's frames, and counts the other frames."""

    def __init__(self) -> None:
        self.other_frames = 0
        """Frames of other protocols."""
        self._unreadable_frames = 0
        self._fragments = FragmentReassembler()

    @property
    def lost_datagrams(self) -> int:
        """Datagrams that lack a fragment, or whose headers are damaged or cut short."""
        return self._unreadable_frames + self._fragments.lost

    def read(self, link_type: int, frame: bytes, time_ns: int) -> Datagram | None:
        """A frame that was cut short after its headers gives a short payload."""
        packet = _ip_packet(LINK_TYPES[link_type], frame)
        if packet is None or _is_other_protocol(packet):
            self.other_frames += 1
            return None
        start = 4 * (packet[0] & 0xF) if packet else 0
        if not _IP_HEADER.size <= start <= len(packet):
            self._unreadable_frames += 1
            return None
        size, identifier, fragment, source, destination = _IP_HEADER.unpack_from(packet)
        udp: bytes | None = packet[start : size or None]  # Segmentation offload leaves a size of 0.
        if fragment & (_MORE_FRAGMENTS | _FRAGMENT_OFFSET):
            udp = self._fragments.add(
                (source, destination, identifier),
                8 * (fragment & _FRAGMENT_OFFSET),
                udp or b"",
                is_last=not fragment & _MORE_FRAGMENTS,
            )
        if udp is None or len(udp) < _UDP_HEADER.size:
            self._unreadable_frames += udp is not None
            return None
        source_port, port, udp_size = _UDP_HEADER.unpack_from(udp)
        return Datagram(
            time_ns,
            destination=(str(IPv4Address(destination)), port),
            payload=udp[_UDP_HEADER.size : udp_size],
            source=(str(IPv4Address(source)), source_port),
        )


def _is_other_protocol(packet: bytes) -> bool:
    """False for UDP over IPv4, and for a packet that is too short to tell."""
    version, protocol = packet[:1], packet[9:10]
    return bool(version and version[0] >> 4 != 4) or protocol not in (b"", _UDP)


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


def _ip_packet(link: _LinkType, frame: bytes) -> bytes | None:
    """Returns None for another EtherType, and no bytes if the frame ends before the packet."""
    start = link.header_bytes
    if link.ethertype_offset is None:
        return frame[start:]
    ethertype = frame[link.ethertype_offset : link.ethertype_offset + 2]
    while ethertype in _VLAN_TAGS:
        start += _VLAN_TAG_BYTES
        ethertype = frame[start - 2 : start]
    return frame[start:] if ethertype == _IPV4 or len(ethertype) < len(_IPV4) else None


def _mac(address: IPv4Address) -> bytes:
    """The MAC address of a multicast group (RFC 1112), or a locally administered one for a host."""
    if address.is_multicast:
        return b"\x01\x00\x5e" + (int(address) & 0x7FFFFF).to_bytes(3, "big")
    return b"\x02\x00" + address.packed
