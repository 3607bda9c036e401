"""`bumpex serve`"""

import ipaddress
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import uvloop

from bumpex.config.loading import BadSettings, read_config
from bumpex.config.settings import Settings
from bumpex.config.symbol_list import read_symbols
from bumpex.config.text import BadFile
from bumpex.server.cli.announcing import banner, no_stale_file, write_ready_file
from bumpex.server.cli.failure import BadInput
from bumpex.server.journal.errors import CannotStore, Unusable
from bumpex.server.logs import LEVELS, logging_to_stderr
from bumpex.server.runtime import serving
from bumpex.server.runtime.startup import CannotStart
from bumpex.server.settings import checked_settings

NESTED = {
    "feed_interface": "feeds.interface",
    "feed_ttl": "feeds.ttl",
    "request_port": "feeds.request_port",
    "tls_cert": "fix.tls.certificate",
    "tls_key": "fix.tls.key",
    "tls_client_ca": "fix.tls.client_ca",
    "traders": "simulation.traders",
    "traders_rate": "simulation.rate",
}
"""The options that stand for a setting inside a table."""
COMMAND_LINE = click.core.ParameterSource.COMMANDLINE
FILE = click.Path(dir_okay=False, path_type=Path)


def _variable(option: str) -> str:
    return "BUMPEX_" + option.removeprefix("--").replace("-", "_").upper()


def option(name: str, **details: Any) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(name, envvar=_variable(name), **{"default": None, **details})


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
@option("--host", metavar="ADDRESS", help="Where FIX and HTTP listen. [127.0.0.1]")
@option("--fix-port", type=int, metavar="PORT", help="0 picks a free one. [9878]")
@option("--http-port", type=int, metavar="PORT", help="0 picks a free one. [8080]")
@option(
    "--request-port", type=int, metavar="PORT", help="For XDP recovery. [35000, or any if taken]"
)
@option("--tls-cert", type=FILE, help="Speak FIX over TLS, with this PEM certificate.")
@option("--tls-key", type=FILE, help="The certificate's private key.")
@option("--tls-client-ca", type=FILE, help="Admit only clients whose certificate this CA signed.")
@option("--feed-interface", metavar="NAME|IP", help="Where multicast goes out. [127.0.0.1]")
@option("--feed-ttl", type=int, metavar="N", help="0 keeps multicast on this host. [0]")
@option("--token", help="For the control API. Off loopback, one is generated if none is given.")
@option("--ready-file", type=FILE, help="Once ready, write the bound addresses here as JSON.")
@option("--log-level", type=click.Choice(LEVELS, case_sensitive=False), default="info")
def serve(
    config: Path | None, token: str | None, ready_file: Path | None, log_level: str, **given: Any
) -> None:
    """Run the exchange.

    Each option is also a variable: --fix-port is BUMPEX_FIX_PORT. An option wins over its
    variable, and both win over the config file.
    """
    settings = settings_from(config, given)
    generated = not token and not is_loopback(settings.host)
    token = secrets.token_urlsafe(18) if generated else token or None

    def ready(state: serving.Ready) -> None:
        click.echo(banner(state, token if generated else None))
        if ready_file is not None:
            write_ready_file(ready_file, state)

    if settings.standby:
        click.echo(f"Bumpex is standing by for the exchange of {settings.data_dir}")
    try:
        with logging_to_stderr(log_level), no_stale_file(ready_file):
            if not uvloop.run(serving.serve(settings, token, ready)):
                raise SystemExit(1)
    except (CannotStart, Unusable, CannotStore) as error:
        raise BadInput(str(error)) from None


def settings_from(config: Path | None, given: dict[str, Any]) -> Settings:
    options = {name: value for name, value in given.items() if value is not None}
    if options.get("time", "").lower() == "now":
        options.setdefault("date", None)  # It wins over a date in the file.
    if "traders_rate" in options:
        options["traders"] = True
    try:
        if "symbols" in options:
            options["symbols"] = read_symbols(options["symbols"])
        written = {} if config is None else read_config(config)
        return checked_settings(written, *map(_layer, options.items()))
    except BadFile as error:
        raise BadInput(str(error)) from None
    except BadSettings as error:
        lines = []
        for problem in error.problems:
            name = next((n for n in NESTED if NESTED[n] == problem.field), problem.field)
            if given.get(name) is not None:
                typed = click.get_current_context().get_parameter_source(name) is COMMAND_LINE
                source = f"--{name.replace('_', '-')}" if typed else _variable(name)
                lines.append(f"{source}: {problem.message}")
            else:
                lines.append(f"{config}: {problem}" if config else str(problem))
        raise BadInput("\n".join(lines)) from None


def _layer(option: tuple[str, Any]) -> dict[str, Any]:
    name, layer = option
    for key in reversed(NESTED.get(name, name).split(".")):
        layer = {key: layer}
    return dict(layer)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
