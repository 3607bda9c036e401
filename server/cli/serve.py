"""`bumpex serve`"""

from pathlib import Path
from typing import Any

import click
import uvloop

from bumpex.server.cli.announcing import banner, no_stale_file, write_ready_file
from bumpex.server.cli.failure import BadInput
from bumpex.server.cli.options import FILE
from bumpex.server.cli.starting import generated_token, listening_options, option, settings_from
from bumpex.server.journal.errors import CannotStore, Unusable
from bumpex.server.logs import LEVELS, logging_to_stderr
from bumpex.server.runtime.startup import CannotStart
from bumpex.server.web import serving


@click.command()
@option("--config", type=FILE, help="A TOML file to lay over the profile.")
@option("--profile", metavar="NAME", help="nyse-american, iex, nasdaq or arca-options.")
@option("--time", metavar="HH:MM:SS|now", help="Where the market clock starts. [10:00:00]")
@option("--date", metavar="YYYY-MM-DD", help="[the latest full trading day]")
@option("--hold-open", is_flag=True, help="Stay in the core session, whatever the time.")
@option("--empty", is_flag=True, help="No simulated liquidity and no away quotes.")
@option("--traders", is_flag=True, help="Simulated makers, takers and moving away quotes.")
@option("--traders-rate", type=float, metavar="N", help="Their turns a second in each symbol. [5]")
@option("--symbols", type=FILE, help="A CSV list of symbols, in place of the profile's.")
@option("--data-dir", type=Path, metavar="DIR", help="Keep the state here, and carry on from it.")
@option("--sync", is_flag=True, help="Wait for the disk, so that a loss of power loses nothing.")
@option("--standby", is_flag=True, help="Wait, and take over --data-dir when its exchange dies.")
@option("--delay-us", type=int, metavar="N", help="Each leg of the delay. [350]")
@option("--seed", type=int, metavar="N", help="For the simulated liquidity. [0]")
@listening_options
@option(
    "--request-port", type=int, metavar="PORT", help="For XDP recovery. [35000, or any if taken]"
)
@option("--feed-interface", metavar="NAME|IP", help="Where multicast goes out. [127.0.0.1]")
@option("--feed-ttl", type=int, metavar="N", help="0 keeps multicast on this host. [0]")
@option("--log-level", type=click.Choice(LEVELS, case_sensitive=False), default="info")
def serve(
    config: Path | None, token: str | None, ready_file: Path | None, log_level: str, **given: Any
) -> None:
    """Run the exchange.

    Each option is also a variable: --fix-port is BUMPEX_FIX_PORT. An option wins over its
    variable, and both win over the config file.
    """
    settings = settings_from(config, given)
    generated = None if token else generated_token(settings.host)

    def ready(state: serving.Ready) -> None:
        click.echo(banner(state, generated))
        if ready_file is not None:
            write_ready_file(ready_file, state)

    if settings.standby:
        click.echo(f"Bumpex is standing by for the exchange of {settings.data_dir}")
    try:
        with logging_to_stderr(log_level), no_stale_file(ready_file):
            if not uvloop.run(serving.serve(settings, token or generated, ready)):
                raise SystemExit(1)
    except (CannotStart, Unusable, CannotStore) as error:
        raise BadInput(str(error)) from None
