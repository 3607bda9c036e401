"""Reads and writes UDP datagrams in packet capture files."""

from bumpex.feeds.pcap.files import BadCapture, PcapWriter, read_pcap
from bumpex.feeds.pcap.frames import Address, Datagram, FrameReader

__all__ = ["Address", "BadCapture", "Datagram", "FrameReader", "PcapWriter", "read_pcap"]
