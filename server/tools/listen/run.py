"""Puts a listener together from its options, and runs it to the end."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from itertools import islice
from typing import TextIO

from bumpex.feeds.pcap import BadCapture
from bumpex.server.interfaces import LOOPBACK
from bumpex.server.tools.listen import sources
from bumpex.server.tools.listen.asking import RequestClient
from bumpex.server.tools.listen.formats import JsonFormat, TextFormat
from bumpex.server.tools.listen.listener import Listener
from bumpex.server.tools.listen.options import Options
from bumpex.server.tools.listen.plan import default_recovery_addresses, plan_for
from bumpex.server.tools.listen.recovering import RecoveringSipStream, RecoveringXdpStream
from bumpex.server.tools.listen.sockets import listening
from bumpex.server.tools.listen.streams import Stream, stream_for
from bumpex.server.tools.listen.views import BookView, MessageView, View


def run(options: Options) -> None:
    """Raises CannotListen, BadCapture, or OSError for a file."""
    stop = sources.Stop(options.seconds)
    with stop.on_signals(), ExitStack() as stack:
        arrivals, stream = _from_file(options, stack) if options.read else _live(options, stack)
        listener = Listener(stream, _view(options), _remark)
        _print(islice(listener.lines(stop.limit(arrivals)), options.count))
    if options.read and not listener.packets:
        _remark(f"{options.read} has no {options.feed} packets")
    if options.read and listener.bad_packets:
        raise BadCapture(
            f"{listener.bad_packets} of its packets could not be read as {options.feed}"
        )


def _view(options: Options) -> View:
    form = JsonFormat() if options.as_json else TextFormat()
    # Ours are in capitals, but a real feed's may not be.
    symbols = {*options.symbols, *map(str.upper, options.symbols)}
    if options.book:
        return BookView(form, symbols, at_end=options.final)
    return MessageView(form, symbols, heartbeats=options.heartbeats)


def _from_file(options: Options, stack: ExitStack) -> tuple[Iterator[sources.Arrival], Stream]:
    assert options.read
    capture = stack.enter_context(options.read.open("rb"))
    arrivals = sources.from_capture(capture, options.feed, options.addresses)
    aside = set(default_recovery_addresses(options.feed)) - set(options.addresses)
    arrivals = _recorded(sources.without_heartbeats(arrivals, aside), options, stack)
    return arrivals, stream_for(options.feed)


def _live(options: Options, stack: ExitStack) -> tuple[Iterator[sources.Arrival], Stream]:
    plan, feed = plan_for(options), options.feed
    lines = list(dict.fromkeys(plan.lines))
    aside = [address for address in dict.fromkeys(plan.recovery) if address not in lines]
    sockets = stack.enter_context(listening(lines + aside, options.interface))
    arrivals = sources.without_heartbeats(sources.from_network(sockets), aside)
    arrivals = _recorded(arrivals, options, stack)
    bound = " and ".join("{}:{}".format(*sock.getsockname()) for sock in sockets[: len(lines)])
    _remark(f"listening for {feed} on {bound}")
    if not plan.recovery:
        return arrivals, stream_for(feed)
    client = RequestClient(feed, plan.request_server, plan.ids, options.source_id)
    stack.enter_context(closing(client))
    if options.interface == LOOPBACK:
        client.sender = LOOPBACK  # It can be no other, so there is no need to wait for a packet.
    if feed == "xdp":
        return arrivals, RecoveringXdpStream(
            client, _remark, books=options.book, first=options.first
        )
    return arrivals, RecoveringSipStream(feed, client, _remark, options.first)


def _recorded(
    arrivals: Iterator[sources.Arrival], options: Options, stack: ExitStack
) -> Iterator[sources.Arrival]:
    if options.write is None:
        return arrivals
    file = stack.enter_context(options.write.open("wb"))
    return sources.recorded(arrivals, file, options.write_limit_mb * 1_000_000, _remark)


def _print(lines: Iterable[str]) -> None:
    for line in lines:
        if not _write(line, sys.stdout):
            return


def _remark(text: str) -> None:
    _write(text, sys.stderr)


def _write(line: str, stream: TextIO) -> bool:
    """Returns whether anyone is still reading."""
    try:
        print(line, file=stream, flush=True)
    except BrokenPipeError:
        # Python flushes the stream again as it exits, and would complain of the same pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return False
    return True
