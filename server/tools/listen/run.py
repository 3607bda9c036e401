"""Builds a listener from its options, and runs it until it stops."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from itertools import islice
from typing import TextIO

from bumpex.config.text_files import open_input
from bumpex.feeds.pcap import BadCapture
from bumpex.feeds.xdp.products import XDP_FEEDS
from bumpex.server.network_interfaces import LOOPBACK
from bumpex.server.tools.listen import sources
from bumpex.server.tools.listen.displays import BookDisplay, FeedDisplay, MessageDisplay
from bumpex.server.tools.listen.endpoints import default_recovery_addresses, resolve_endpoints
from bumpex.server.tools.listen.formatters import FeedJsonFormatter, FeedTextFormatter
from bumpex.server.tools.listen.itch_recovery import RecoveringItchStream
from bumpex.server.tools.listen.listener import FeedListener
from bumpex.server.tools.listen.options import ListenOptions
from bumpex.server.tools.listen.recovery import RecoveringSipStream, RecoveringXdpStream
from bumpex.server.tools.listen.remarks import FeedRemarks
from bumpex.server.tools.listen.request_client import RequestClient
from bumpex.server.tools.listen.sockets import open_udp_sockets
from bumpex.server.tools.listen.streams import FeedStream, stream_for

_ANY_PORT = ("0.0.0.0", 0)


def run(options: ListenOptions) -> FeedRemarks:
    """Raises CannotListen, BadCapture, or InputFileError or OSError for a file."""
    stop, remarks = sources.StopCondition(options.seconds), FeedRemarks(_warn)
    with stop.catch_signals(), ExitStack() as stack:
        arrivals, stream = (_open_capture if options.read else _open_live)(options, stack, remarks)
        listener = FeedListener(stream, _build_display(options), remarks)
        _print(islice(listener.output_lines(stop.limit(arrivals)), options.count))
    listener.summarize()
    if options.read and listener.bad_packets:
        raise BadCapture(
            f"{listener.bad_packets} of its packets could not be read as {options.feed};"
            " if they are other traffic, name the feed's lines with --address"
        )
    if options.read and stop.has_stopped:
        remarks.loss(f"stopped before the end of {options.read}")
    elif options.read and not listener.packets:
        remarks.loss(f"{options.read} has no {options.feed} packets")
    elif not listener.packets:
        remarks.doubt(f"no {options.feed} packet came")
    return remarks


def _build_display(options: ListenOptions) -> FeedDisplay:
    formatter = FeedJsonFormatter() if options.as_json else FeedTextFormatter()
    if options.book:
        return BookDisplay(
            formatter, options.symbols, at_end=options.final, of_quotes=options.feed == "bbo"
        )
    return MessageDisplay(formatter, options.symbols, heartbeats=options.heartbeats)


def _open_capture(
    options: ListenOptions, stack: ExitStack, remarks: FeedRemarks
) -> tuple[Iterator[sources.Arrival], FeedStream]:
    assert options.read
    capture = stack.enter_context(open_input(options.read))
    arrivals = sources.from_capture(capture, options.feed, options.addresses, remarks)
    side_channels = set(default_recovery_addresses(options.feed)) - set(options.addresses)
    arrivals = sources.without_heartbeats(arrivals, side_channels)
    arrivals = _record_if_requested(arrivals, options, stack, remarks.loss)
    return arrivals, stream_for(options.feed, remarks)


def _open_live(
    options: ListenOptions, stack: ExitStack, remarks: FeedRemarks
) -> tuple[Iterator[sources.Arrival], FeedStream]:
    endpoints, feed = resolve_endpoints(options), options.feed
    lines = list(dict.fromkeys(endpoints.lines))
    side_channels = [
        address for address in dict.fromkeys(endpoints.recovery) if address not in lines
    ]
    if feed == "itch" and endpoints.recovers:
        side_channels = [_ANY_PORT]
    sockets = stack.enter_context(open_udp_sockets(lines + side_channels, options.interface))
    arrivals = sources.without_heartbeats(sources.from_network(sockets), side_channels)
    arrivals = _record_if_requested(arrivals, options, stack, remarks.note)
    bound = " and ".join("{}:{}".format(*sock.getsockname()) for sock in sockets[: len(lines)])
    _warn(f"listening for {feed} on {bound}")
    if not endpoints.recovers:
        return arrivals, stream_for(feed, remarks)
    if feed == "itch":
        first = 1 if options.book else options.first
        return arrivals, RecoveringItchStream(sockets[-1], endpoints.request_server, _warn, first)
    client = RequestClient(
        feed, endpoints.request_server, endpoints.product_and_channel, options.source_id
    )
    stack.enter_context(closing(client))
    if options.interface == LOOPBACK:
        client.feed_host = LOOPBACK  # The exchange is local, so no packet is needed to find it.
    if feed in XDP_FEEDS:
        return arrivals, RecoveringXdpStream(
            client, _warn, books=options.book, first=options.first, on_loss=remarks.loss, feed=feed
        )
    return arrivals, RecoveringSipStream(feed, client, _warn, options.first)


def _record_if_requested(
    arrivals: Iterator[sources.Arrival],
    options: ListenOptions,
    stack: ExitStack,
    on_full: Callable[[str], None],
) -> Iterator[sources.Arrival]:
    if options.write is None:
        return arrivals
    file = stack.enter_context(options.write.open("wb"))
    return sources.record_to_pcap(arrivals, file, options.write_limit_mb * 1_000_000, on_full)


def _print(lines: Iterable[str]) -> None:
    for line in lines:
        if not _write(line, sys.stdout):
            return


def _warn(text: str) -> None:
    _write(text, sys.stderr)


def _write(line: str, stream: TextIO) -> bool:
    """Prints a line. Returns False if the reader has closed the pipe."""
    try:
        print(line, file=stream, flush=True)
    except BrokenPipeError:
        # Python flushes the stream again as it exits, and would complain of the same pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return False
    return True
