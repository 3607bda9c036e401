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
from bumpex.config.text import BadFile
from bumpex.server.cli.announcing import banner, no_stale_file, write_ready_file
from bumpex.server.cli.failure import BadInput
from bumpex.server.logs import LEVELS, logging_to_stderr
from bumpex.server.runtime import serving
from bumpex.server.runtime.startup import CannotStart
from bumpex.server.settings import checked_settings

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
@option("--delay-us", type=int, metavar="N", help="Each leg of the delay. [350]")
@option("--seed", type=int, metavar="N", help="For the simulated liquidity. [0]")
@option("--host", metavar="ADDRESS", help="Where FIX and HTTP listen. [127.0.0.1]")
@option("--fix-port", type=int, metavar="PORT", help="0 picks a free one. [9878]")
@option("--http-port", type=int, metavar="PORT", help="0 picks a free one. [8080]")
@option("--feed-interface", metavar="IP", help="Where multicast goes out. [127.0.0.1]")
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
    settings = _settings(config, given)
    generated = not token and not _is_loopback(settings.host)
    token = secrets.token_urlsafe(18) if generated else token or None

    def ready(state: serving.Ready) -> None:
        click.echo(banner(state, token if generated else None))
        if ready_file is not None:
            write_ready_file(ready_file, state)

    try:
        with logging_to_stderr(log_level), no_stale_file(ready_file):
            if not uvloop.run(serving.serve(settings, token, ready)):
                raise SystemExit(1)
    except CannotStart as error:
        raise BadInput(str(error)) from None


def _settings(config: Path | None, given: dict[str, Any]) -> Settings:
    options = {name: value for name, value in given.items() if value is not None}
    if options.get("time", "").lower() == "now":
        options.setdefault("date", None)  # It wins over a date in the file.
    feed_options = [name for name in options if name.startswith("feed_")]
    feeds = {name.removeprefix("feed_"): options.pop(name) for name in feed_options}
    try:
        written = {} if config is None else read_config(config)
        return checked_settings(written, options, {"feeds": feeds} if feeds else {})
    except BadFile as error:
        raise BadInput(str(error)) from None
    except BadSettings as error:
        lines = []
        for problem in error.problems:
            name = problem.field.replace("feeds.", "feed_")
            if given.get(name) is not None:
                typed = click.get_current_context().get_parameter_source(name) is COMMAND_LINE
                source = f"--{name.replace('_', '-')}" if typed else _variable(name)
                lines.append(f"{source}: {problem.message}")
            else:
                lines.append(f"{config}: {problem}" if config else str(problem))
        raise BadInput("\n".join(lines)) from None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
