"""The listener's sources of datagrams, live or captured, and their recording to pcap."""

import signal
import socket
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import BinaryIO

from bumpex.feeds.pcap import Address, Datagram, FrameReader, PcapWriter, read_pcap
from bumpex.feeds.xdp.layouts import PACKET_HEADER
from bumpex.server.tools.listen.capture_filter import CaptureFilter
from bumpex.server.tools.listen.remarks import FeedRemarks, count_of
from bumpex.server.tools.listen.sockets import receive

Arrival = Datagram | int
"""A datagram, or a time up to which every datagram has been delivered."""


def from_network(sockets: Sequence[socket.socket]) -> Iterator[Arrival]:
    for datagram in receive(sockets):
        yield datagram or time.time_ns()


def from_capture(
    file: BinaryIO, feed: str, addresses: Collection[Address], remarks: FeedRemarks
) -> Iterator[Arrival]:
    """Yields a capture's datagrams to `addresses`, or else all that are not another feed's."""
    feed_filter, frames = CaptureFilter(feed), FrameReader()
    for datagram in read_pcap(file, frames):
        if datagram.destination in addresses if addresses else feed_filter.passes(datagram):
            yield datagram
        yield datagram.time_ns
    if frames.other_frames:
        remarks.note(f"passed over {count_of(frames.other_frames, 'frame')} not of UDP over IPv4")
    if frames.lost_datagrams:
        datagrams = count_of(frames.lost_datagrams, "datagram")
        remarks.loss(f"could not read {datagrams}: a fragment or part of a header is missing")


def without_heartbeats(
    arrivals: Iterable[Arrival], side_channels: Collection[Address]
) -> Iterator[Arrival]:
    """Drops XDP heartbeats sent to side channels: their numbers would pass for a line's."""
    for each in arrivals:
        if (
            isinstance(each, int)
            or len(each.payload) != PACKET_HEADER.size
            or each.destination not in side_channels
        ):
            yield each


def record_to_pcap(
    arrivals: Iterable[Arrival], file: BinaryIO, limit_bytes: int, warn: Callable[[str], None]
) -> Iterator[Arrival]:
    """Records datagrams as they pass, and stops after the one that fills the file to its limit."""
    writer = PcapWriter(file)
    file.flush()
    for arrival in arrivals:
        if isinstance(arrival, Datagram):
            writer.write(arrival)
            file.flush()
        yield arrival
        if writer.size_bytes >= limit_bytes:
            warn(f"stopping: the capture has reached its limit of {limit_bytes:,} bytes")
            return


class StopCondition:
    """Stops on a signal or a time limit, between packets, so that no output is half written."""

    def __init__(self, seconds: float | None) -> None:
        self._deadline = None if seconds is None else time.monotonic() + seconds
        self._signalled = False
        self.has_stopped = False

    def limit(self, arrivals: Iterable[Arrival]) -> Iterator[Arrival]:
        for arrival in arrivals:
            yield arrival
            if self._signalled or (self._deadline and time.monotonic() >= self._deadline):
                self.has_stopped = True
                return

    @contextmanager
    def catch_signals(self) -> Iterator[None]:
        before = {n: signal.signal(n, self._on_signal) for n in (signal.SIGINT, signal.SIGTERM)}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def _on_signal(self, number: int, _: object) -> None:
        self._signalled = True
        # A second signal ends the process, in case it is blocked on a stalled pipe.
        signal.signal(number, signal.SIG_DFL)
