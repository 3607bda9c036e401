"""`bumpex flow`: replays a LOBSTER message file over FIX."""

import json
import math
import signal
import threading
import time
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

import click
from tqdm import tqdm

from bumpex import ControlClient, ControlError, FixError, StartError
from bumpex.config.text_files import InputFileError
from bumpex.engine.symbology import symbol_name
from bumpex.server.cli.client_tls import client_ssl_context, tls_options
from bumpex.server.cli.errors import BadInput
from bumpex.server.cli.options import EXISTING_FILE, LOCAL_URL, token_option
from bumpex.server.tools.flow import target
from bumpex.server.tools.flow.file_scan import scan_file
from bumpex.server.tools.flow.lobster import read_events, symbol_of
from bumpex.server.tools.flow.order_sender import FlowOrderSender
from bumpex.server.tools.flow.player import FlowPlayer
from bumpex.server.tools.flow.summary import format_summary

DEFAULT_SYMBOL = "FLOW"


def _parse_speed(text: str) -> float | None:
    if text.lower() == "max":
        return None
    try:
        speed = float(text.lower().removesuffix("x"))
    except ValueError:
        speed = math.nan
    if not speed > 0:
        raise ValueError(f"{text!r} is neither a number above 0 nor max")
    return speed


@click.command()
@click.argument("file", type=EXISTING_FILE)
@click.option(
    "--speed",
    type=_parse_speed,
    metavar="N|max",
    help="The speed, where 1 is the recorded pace. [max]",
)
@click.option("--connect", metavar="URL", help=f"The exchange's API. [{LOCAL_URL}]")
@token_option
@click.option(
    "--fix-port",
    type=click.IntRange(1, 65535),
    metavar="PORT",
    help="The exchange's FIX port. [as the API says]",
)
@tls_options
@click.option("--own", is_flag=True, help="Start an exchange for this replay alone.")
@click.option("--profile", metavar="NAME", help="The profile of that exchange. It implies --own.")
@click.option("--symbol", help="What to trade. [from the file's name]")
@click.option("--shift", is_flag=True, help="Move every price, to start at the symbol's.")
@click.option(
    "--session", default="BROKER4", metavar="COMPID", help="The session to log on as. [BROKER4]"
)
@click.option("--limit", type=click.IntRange(min=1), metavar="N", help="Stop after N events.")
@click.option("--keep", is_flag=True, help="Leave the last open orders on the book.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
def flow(
    file: Path,
    speed: float | None,
    connect: str | None,
    token: str | None,
    fix_port: int | None,
    tls_ca: Path | None,
    tls_cert: Path | None,
    tls_key: Path | None,
    own: bool,
    profile: str | None,
    symbol: str | None,
    shift: bool,
    session: str,
    limit: int | None,
    keep: bool,
    as_json: bool,
) -> None:
    """Replay a LOBSTER message file into an exchange, over FIX.

    If no exchange is running here, it starts one of its own. It exits with 1 if the exchange did
    anything that the file does not record, or refused a request.
    """
    if (connect or fix_port) and (own or profile):
        option = "--connect" if connect else "--fix-port"
        raise click.UsageError(f"{option} names a running exchange, and --own starts one")
    if not file.is_file():
        raise BadInput(f"{file}: it is read twice, so it has to be a regular file")
    name = symbol_name(symbol) if symbol else symbol_of(file)
    try:
        with ExitStack() as stack:
            scan = scan_file(file)
            events, price = scan.events, scan.price
            control = stack.enter_context(ControlClient(connect or LOCAL_URL, token))
            if not (own or profile or connect or control.healthy()):
                if fix_port:
                    raise BadInput(f"no exchange answers at {control.url}; --connect names another")
                _echo_stderr(
                    f"no exchange answers at {control.url}, so this replay has one of its own"
                )
                own = True
            if own or profile:
                name = name or DEFAULT_SYMBOL
                exchange = target.start_exchange(name, price, profile, stack)
            elif name is None:
                raise BadInput(f"{file}: its name does not say which symbol; give --symbol")
            else:
                exchange = target.attach_to_exchange(control, name, price, shift, _echo_stderr)
            tls = client_ssl_context(tls_ca, tls_cert, tls_key) if exchange.has_tls else None
            client = stack.enter_context(target.log_on(exchange, session, fix_port, tls))
            # Each run has its own ClOrdID prefix, since an earlier run's orders may be open.
            prefix = f"F{time.time_ns() // 10**6 % 16**7:x}-"
            player = FlowPlayer(
                FlowOrderSender(client, name, exchange.price_shift, prefix),
                exchange.control,
                name,
                scan,
            )
            stopped = _install_sigint_handler(stack)
            total = min(events, limit or events)
            with tqdm(islice(read_events(file), total), name, total, unit=" events") as progress:
                summary = player.play(progress, speed, stopped.is_set)
            click.echo(
                json.dumps({"version": 1, **summary._asdict()})
                if as_json
                else format_summary(summary)
            )
            if not_cancelled := 0 if keep else player.cancel_open_orders():
                _echo_stderr(f"the exchange refused to cancel {not_cancelled:,} of the open orders")
    except (
        InputFileError,
        target.UnsuitableExchange,
        ControlError,
        FixError,
        StartError,
        TimeoutError,
    ) as error:
        raise BadInput(str(error)) from None
    if stopped.is_set():
        raise click.Abort
    if not summary.is_as_recorded or not_cancelled:
        raise SystemExit(1)


def _install_sigint_handler(stack: ExitStack) -> threading.Event:
    """The first Ctrl-C ends the replay cleanly, and a second ends it at once."""
    stopped = threading.Event()

    def stop(number: int, frame: object) -> None:
        stopped.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, stop))
    return stopped


def _echo_stderr(text: str) -> None:
    click.echo(text, err=True)
