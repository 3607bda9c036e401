"""`bumpex feed`: prints a market data feed, live or from a capture."""

from typing import Any

import click

from bumpex.config.feeds import DEFAULT_REQUEST_PORT
from bumpex.config.text_files import InputFileError
from bumpex.feeds.pcap import BadCapture
from bumpex.feeds.reading import PLAIN_KEYS
from bumpex.server.cli.errors import BadInput
from bumpex.server.cli.options import EXISTING_FILE, FILE, token_option
from bumpex.server.network_interfaces import interface_address
from bumpex.server.tools.listen.options import (
    ListenOptions,
    parse_address,
    parse_host,
    parse_source_id,
)
from bumpex.server.tools.listen.run import run
from bumpex.server.tools.listen.sockets import CannotListen


@click.command()
@click.argument("feed", type=click.Choice(list(PLAIN_KEYS)))
@click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object a line, with wire fields."
)
@click.option(
    "--address",
    "addresses",
    type=parse_address,
    multiple=True,
    metavar="GROUP:PORT",
    help="Listen to this group or unicast address instead; with --read, a filter. Repeatable.",
)
@click.option(
    "--interface",
    type=interface_address,
    default="127.0.0.1",
    show_default=True,
    metavar="NAME|IP",
    help="The interface on which to join groups.",
)
@click.option("--connect", metavar="URL", help="Learn every address from this exchange's API.")
@token_option
@click.option(
    "--request-server",
    type=parse_host,
    metavar="HOST:PORT",
    help=f"Ask here for what is missed. [the sending host, port {DEFAULT_REQUEST_PORT}]",
)
@click.option(
    "--recovery-address",
    "recovery_addresses",
    type=parse_address,
    multiple=True,
    metavar="GROUP:PORT",
    help="Where retransmissions and refreshes come, if not to the usual groups. Repeatable.",
)
@click.option(
    "--source-id", type=parse_source_id, metavar="ID", help="The SourceID in XDP requests."
)
@click.option(
    "--product-id", type=click.IntRange(0, 255), metavar="N", help="The ProductID in XDP requests."
)
@click.option(
    "--channel-id", type=click.IntRange(0, 255), metavar="N", help="The ChannelID in XDP requests."
)
@click.option("--recover/--no-recover", default=True, help="Ask for what is missed. [recover]")
@click.option(
    "--from",
    "first",
    type=click.IntRange(1, 2**32 - 1001),
    metavar="SEQ",
    help="Start at this earlier message, by retransmission.",
)
@click.option("--summaries", is_flag=True, help="For xdp and trades: join the stock summaries too.")
@click.option("--read", type=EXISTING_FILE, help="Read a pcap or pcapng file, compressed or not.")
@click.option("--write", type=FILE, help="Also record every packet as pcap.")
@click.option(
    "--write-limit",
    "write_limit_mb",
    type=click.IntRange(min=1),
    default=1000,
    show_default=True,
    metavar="MB",
    help="Stop when the recording reaches this size.",
)
@click.option("--symbol", "symbols", multiple=True, help="Show only this symbol. Repeatable.")
@click.option("--heartbeats", is_flag=True, help="Show heartbeats too.")
@click.option("--book", is_flag=True, help="For xdp, bbo and itch: show each book as it changes.")
@click.option("--final", is_flag=True, help="With --book: show each book once, at the end.")
@click.option("--count", type=click.IntRange(min=1), metavar="N", help="Stop after N lines.")
@click.option(
    "--seconds",
    type=click.FloatRange(min=0, min_open=True),
    metavar="S",
    help="Stop after S seconds.",
)
@click.option(
    "--strict", is_flag=True, help="Exit with 1 also if anything was undecoded or assumed."
)
def feed(strict: bool, **arguments: Any) -> None:
    """Listen to a market data feed and print it.

    xdp is the exchange's own order-by-order feed, on lines A and B, and bbo and trades are its
    quotes and its trades. cqs and cts are the SIP's quotes and trades. itch is Nasdaq's
    order-by-order feed. Times are Eastern.

    The exit code is 1 if messages are missing from the output, and 2 for bad input.
    """
    options = ListenOptions(**arguments)
    _check_options(options)
    try:
        remarks = run(options)
    except (CannotListen, InputFileError) as error:
        raise BadInput(str(error)) from error
    except BadCapture as error:
        raise BadInput(f"{options.read}: {error}") from error
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        raise BadInput(f"{where}{error.strerror}") from error
    if remarks.has_loss or (strict and remarks.has_doubt):
        raise SystemExit(1)


def _check_options(options: ListenOptions) -> None:
    if options.book and options.feed not in ("xdp", "bbo", "itch"):
        raise click.UsageError("--book needs xdp, bbo or itch, the feeds that carry our book")
    if options.final and not options.book:
        raise click.UsageError("--final needs --book")
    if options.summaries and options.feed not in ("xdp", "trades"):
        raise click.UsageError("--summaries needs xdp or trades")
    if options.recovery_addresses and options.feed == "itch":
        raise click.UsageError(
            "--recovery-address does not go with itch, which has no such channel"
        )
    has_request_target = options.connect or options.request_server
    if options.read and (has_request_target or options.first):
        raise click.UsageError("--read takes a file, so there is no exchange to ask")
    if options.first and (options.book or not options.recover):
        raise click.UsageError("--from does not go with --book or --no-recover")
    if (
        (options.first or options.recovery_addresses)
        and options.addresses
        and not has_request_target
    ):
        raise click.UsageError("with --address, say whom to ask: --request-server or --connect")
    read, write = options.read, options.write
    if read and write and write.exists() and write.samefile(read):
        raise click.UsageError("--write would overwrite the file that --read names")
