"""Reads and writes UDP datagrams in packet capture files."""

from bumpex.feeds.pcap.files import BadCapture, PcapWriter, read_pcap
from bumpex.feeds.pcap.frames import Address, Datagram

__all__ = ["Address", "BadCapture", "Datagram", "PcapWriter", "read_pcap"]
