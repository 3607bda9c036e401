"""`bumpex serve`: runs the live exchange."""

from pathlib import Path
from typing import Any

import click
import uvloop

from bumpex.server.cli.client_options import build_client_settings, client_options
from bumpex.server.cli.errors import BadInput
from bumpex.server.cli.options import FILE
from bumpex.server.cli.server_options import (
    env_option,
    generate_token,
    listening_options,
)
from bumpex.server.cli.startup_output import format_banner, ready_file_cleanup, write_ready_file
from bumpex.server.journal.errors import DataDirError, JournalWriteError
from bumpex.server.logs import LEVELS, logging_to_stderr
from bumpex.server.runtime.listen_socket import ServerStartError
from bumpex.server.web import lifecycle


@click.command()
@env_option("--config", type=FILE, help="A TOML file to lay over the profile.")
@env_option(
    "--profile",
    metavar="NAME",
    help="The venue: nyse-american, nyse-american-2026, iex, nasdaq or arca-options."
    " [nyse-american]",
)
@env_option("--time", metavar="HH:MM:SS|now", help="Where the market clock starts. [10:00:00]")
@env_option("--date", metavar="YYYY-MM-DD", help="The market date. [the latest full trading day]")
@env_option("--hold-open", is_flag=True, help="Stay in the core session, whatever the time.")
@env_option("--empty", is_flag=True, help="Start with no simulated liquidity and no away quotes.")
@env_option("--auto-list", is_flag=True, help="List an unknown symbol at its first order's price.")
@env_option("--traders", is_flag=True, help="Run simulated makers, takers and moving away quotes.")
@env_option(
    "--traders-rate",
    type=float,
    metavar="N",
    help="The traders' turns a second in each symbol. [5]",
)
@env_option("--symbols", type=FILE, help="A CSV list of symbols, in place of the profile's.")
@env_option(
    "--data-dir", type=Path, metavar="DIR", help="Keep the state here, and carry on from it."
)
@env_option(
    "--sync", is_flag=True, help="Wait for the disk, so that a loss of power loses nothing."
)
@env_option(
    "--standby", is_flag=True, help="Wait, and take over --data-dir when its exchange dies."
)
@env_option(
    "--delay-us", type=int, metavar="N", help="The delay on each path, in microseconds. [350]"
)
@env_option(
    "--processing-us", type=int, metavar="N", help="The natural latency, on top of the delay. [300]"
)
@env_option("--seed", type=int, metavar="N", help="The seed of the simulated market. [0]")
@client_options
@listening_options
@env_option(
    "--binary-port",
    type=int,
    metavar="PORT",
    help="The binary gateway's port. [9870, or any if taken]",
)
@env_option(
    "--request-port",
    type=int,
    metavar="PORT",
    help="The port for feed recovery requests. [35000, or any if taken]",
)
@env_option("--feed-interface", metavar="NAME|IP", help="Where multicast goes out. [127.0.0.1]")
@env_option(
    "--feed-ttl", type=int, metavar="N", help="The multicast TTL. 0 keeps it on this host. [0]"
)
@env_option(
    "--log-level",
    type=click.Choice(LEVELS, case_sensitive=False),
    default="info",
    help="How much is logged. [info]",
)
def serve(
    config: Path | None, token: str | None, ready_file: Path | None, log_level: str, **given: Any
) -> None:
    """Run the exchange.

    Each option is also a variable: --fix-port is BUMPEX_FIX_PORT. An option wins over its
    variable, and both win over the config file.
    """
    settings, _ = build_client_settings(config, given)
    generated = None if token else generate_token(settings.host)

    def on_ready(server: lifecycle.RunningServer) -> None:
        click.echo(format_banner(server, generated))
        if ready_file is not None:
            write_ready_file(ready_file, server)

    if settings.standby:
        click.echo(f"Bumpex is standing by for the exchange of {settings.data_dir}")
    try:
        with logging_to_stderr(log_level), ready_file_cleanup(ready_file):
            if not uvloop.run(lifecycle.serve(settings, token or generated, on_ready)):
                raise SystemExit(1)
    except (ServerStartError, DataDirError, JournalWriteError) as error:
        raise BadInput(str(error)) from None
