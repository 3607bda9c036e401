"""Puts a listener together from its options, and runs it to the end."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from typing import TextIO

from bumpex.feeds.pcap import BadCapture
from bumpex.server.listen import sources
from bumpex.server.listen.formats import JsonFormat, TextFormat
from bumpex.server.listen.listener import Listener
from bumpex.server.listen.options import Options, default_addresses
from bumpex.server.listen.sockets import listening
from bumpex.server.listen.streams import stream_for
from bumpex.server.listen.views import BookView, MessageView, View


def run(options: Options) -> None:
    """Raises CannotListen, BadCapture, or OSError for a file."""
    listener = Listener(stream_for(options.feed), _view(options), _remark)
    stop = sources.Stop(options.seconds)
    with stop.on_signals(), ExitStack() as stack:
        arrivals = stop.limit(_arrivals(options, stack))
        _print(islice(listener.lines(arrivals), options.count))
    if options.read and not listener.packets:
        _remark(f"{options.read} has no {options.feed} packets")
    if options.read and listener.bad_packets:
        raise BadCapture(
            f"{listener.bad_packets} of its packets could not be read as {options.feed}"
        )


def _view(options: Options) -> View:
    form = JsonFormat() if options.as_json else TextFormat()
    if options.book:
        return BookView(form, options.symbols, at_end=options.final)
    return MessageView(form, options.symbols, heartbeats=options.heartbeats)


def _arrivals(options: Options, stack: ExitStack) -> Iterator[sources.Arrival]:
    if options.read:
        capture = stack.enter_context(options.read.open("rb"))
        arrivals = sources.from_capture(capture, options.feed, options.addresses)
        return _recorded(arrivals, options, stack)
    addresses = dict.fromkeys(options.addresses or default_addresses(options.feed))
    sockets = stack.enter_context(listening(list(addresses), str(options.interface)))
    arrivals = _recorded(sources.from_network(sockets), options, stack)
    bound = " and ".join("{}:{}".format(*sock.getsockname()) for sock in sockets)
    _remark(f"listening for {options.feed} on {bound}")
    return arrivals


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
