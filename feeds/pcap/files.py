"""The pcap and pcapng file formats.

dpkt parses each record, but its file readers are not used: they round times to floats, ignore a
truncated file, and allocate whatever length a damaged record claims.
"""

import struct
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, BinaryIO, NamedTuple

import dpkt
from dpkt import pcap, pcapng

from bumpex.feeds.layout import SECOND_NS
from bumpex.feeds.pcap.frames import LINK_TYPES, Datagram, FrameReader, to_ethernet

MAX_RECORD_BYTES = 1 << 20
MAX_INTERFACES = 1024

_PCAP_FORMATS = {
    b"\xd4\xc3\xb2\xa1": (pcap.LEFileHdr, pcap.LEPktHdr, 1000),
    b"\xa1\xb2\xc3\xd4": (pcap.FileHdr, pcap.PktHdr, 1000),
    b"\x4d\x3c\xb2\xa1": (pcap.LEFileHdr, pcap.LEPktHdr, 1),
    b"\xa1\xb2\x3c\x4d": (pcap.FileHdr, pcap.PktHdr, 1),
}
"""By magic number: the file header, the record header, and the nanoseconds in a tick."""
_PCAPNG_SECTION = b"\x0a\x0d\x0d\x0a"
_PCAPNG_FORMATS = {
    b"\x4d\x3c\x2b\x1a": ("<", pcapng.InterfaceDescriptionBlockLE, pcapng.EnhancedPacketBlockLE),
    b"\x1a\x2b\x3c\x4d": (">", pcapng.InterfaceDescriptionBlock, pcapng.EnhancedPacketBlock),
}
_MIN_BLOCK_BYTES = 12


class BadCapture(ValueError):
    """A file that is not a capture, or is damaged."""


class _CapturedFrame(NamedTuple):
    link_type: int
    data: bytes
    time_ns: int


class _CaptureInterface(NamedTuple):
    link_type: int
    ticks_per_second: int
    offset_seconds: int


def read_pcap(file: BinaryIO, frame_reader: FrameReader | None = None) -> Iterator[Datagram]:
    """Yields the UDP datagrams of a pcap or pcapng file, a record at a time. Raises BadCapture.

    Pass a `frame_reader` to learn afterwards how many frames gave no datagram.
    """
    frame_reader = frame_reader or FrameReader()
    magic = file.read(4)
    if magic not in _PCAP_FORMATS and magic != _PCAPNG_SECTION:
        raise BadCapture("not a pcap or pcapng file")
    frames = _pcap_frames(file, magic) if magic in _PCAP_FORMATS else _pcapng_frames(file)
    try:
        for frame in frames:
            if frame.link_type not in LINK_TYPES:
                raise BadCapture(f"link type {frame.link_type} is not supported")
            if datagram := frame_reader.read(*frame):
                yield datagram
    except (dpkt.Error, struct.error, UnicodeDecodeError) as error:
        raise BadCapture("a pcapng block is damaged") from error


class PcapWriter:
    """Writes nanosecond pcap. The same datagrams always give the same bytes."""

    def __init__(self, file: BinaryIO) -> None:
        self._writer = pcap.Writer(file, snaplen=262_144, nano=True)
        self.size_bytes: int = pcap.FileHdr.__hdr_len__

    def write(self, datagram: Datagram) -> None:
        frame = to_ethernet(datagram)
        self._writer.writepkt_time(frame, Decimal(f"{datagram.time_ns}e-9"))
        self.size_bytes += pcap.PktHdr.__hdr_len__ + len(frame)


def _pcap_frames(file: BinaryIO, magic: bytes) -> Iterator[_CapturedFrame]:
    file_header, record_header, tick_ns = _PCAP_FORMATS[magic]
    # The upper bits of the link type describe the frame check sequence.
    link_type = file_header(_read_record(file, magic, file_header.__hdr_len__)).linktype & 0xFFFF
    while start := file.read(1):
        record = record_header(_read_record(file, start, record_header.__hdr_len__))
        if not (record.caplen or record.tv_sec or record.tv_usec):
            raise BadCapture("a record is empty, as in a file that was padded with zeros")
        time_ns = record.tv_sec * SECOND_NS + record.tv_usec * tick_ns
        yield _CapturedFrame(link_type, _read_record(file, b"", record.caplen), time_ns)


def _pcapng_frames(file: BinaryIO) -> Iterator[_CapturedFrame]:
    interfaces: list[_CaptureInterface] = []
    start = _PCAPNG_SECTION
    while start:
        start = _read_record(file, start, _MIN_BLOCK_BYTES)
        if start.startswith(_PCAPNG_SECTION):
            if start[8:] not in _PCAPNG_FORMATS:
                raise BadCapture("a pcapng section has no byte order")
            order, interface_block, packet_block = _PCAPNG_FORMATS[start[8:]]
            interfaces.clear()
        block_type, size = struct.unpack_from(f"{order}II", start)
        block = _read_record(file, start, size)
        if block_type == pcapng.PCAPNG_BT_IDB and len(interfaces) < MAX_INTERFACES:
            interfaces.append(_parse_interface(interface_block(block), order))
        elif block_type == pcapng.PCAPNG_BT_EPB:
            yield _parse_frame(packet_block(block), interfaces)
        elif block_type == pcapng.PCAPNG_BT_PB:
            # The obsolete Packet Block splits the interface's number with a count of drops.
            (interface,) = struct.unpack_from(f"{order}H", block, 8)
            enhanced = block[:8] + struct.pack(f"{order}I", interface) + block[12:]
            yield _parse_frame(packet_block(enhanced), interfaces)
        elif block_type == pcapng.PCAPNG_BT_SPB:
            if not interfaces:
                raise BadCapture("a packet comes before any interface is described")
            # A Simple Packet Block has no time.
            yield _CapturedFrame(interfaces[0].link_type, block[_MIN_BLOCK_BYTES:-4], 0)
        start = file.read(4)


def _parse_interface(block: Any, order: str) -> _CaptureInterface:
    options = {option.code: option.data for option in block.opts}
    (resolution,) = struct.unpack("B", options.get(pcapng.PCAPNG_OPT_IF_TSRESOL, b"\6"))
    (offset,) = struct.unpack(f"{order}q", options.get(pcapng.PCAPNG_OPT_IF_TSOFFSET, bytes(8)))
    base = 2 if resolution & 0x80 else 10
    return _CaptureInterface(block.linktype, base ** (resolution & 0x7F), offset)


def _parse_frame(block: Any, interfaces: list[_CaptureInterface]) -> _CapturedFrame:
    if block.iface_id >= len(interfaces):
        raise BadCapture(f"a packet names interface {block.iface_id}, which is not described")
    link_type, ticks_per_second, offset_seconds = interfaces[block.iface_id]
    ticks = block.ts_high << 32 | block.ts_low
    time_ns = offset_seconds * SECOND_NS + ticks * SECOND_NS // ticks_per_second
    if not 0 <= time_ns < SECOND_NS << 32:
        raise BadCapture("a packet's time is not between 1970 and 2106")
    return _CapturedFrame(link_type, block.pkt_data, time_ns)


def _read_record(file: BinaryIO, start: bytes, size: int) -> bytes:
    """Reads a record of `size` bytes, of which `start` has already been read."""
    if not len(start) <= size <= MAX_RECORD_BYTES:
        raise BadCapture(f"a record claims to be {size} bytes long")
    record = start + file.read(size - len(start))
    if len(record) < size:
        raise BadCapture("the file ends in the middle of a record")
    return record
