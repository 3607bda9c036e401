"""What `serve` and `certify` have in common: options that become an exchange's settings."""

import ipaddress
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from bumpex.config.loading import BadSettings, read_config
from bumpex.config.settings import Settings
from bumpex.config.symbol_list import read_symbols
from bumpex.config.text import BadFile
from bumpex.server.cli.failure import BadInput
from bumpex.server.cli.options import FILE, Command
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


def _variable(option: str) -> str:
    return "BUMPEX_" + option.removeprefix("--").replace("-", "_").upper()


def option(name: str, **details: Any) -> Callable[[Command], Command]:
    return click.option(name, envvar=_variable(name), **{"default": None, **details})


def listening_options(command: Command) -> Command:
    options = [
        option("--host", metavar="ADDRESS", help="Where FIX and HTTP listen. [127.0.0.1]"),
        option("--fix-port", type=int, metavar="PORT", help="0 picks a free one. [9878]"),
        option("--http-port", type=int, metavar="PORT", help="0 picks a free one. [8080]"),
        option("--tls-cert", type=FILE, help="Speak FIX over TLS, with this PEM certificate."),
        option("--tls-key", type=FILE, help="The certificate's private key."),
        option(
            "--tls-client-ca",
            type=FILE,
            help="Admit only clients whose certificate this CA signed.",
        ),
        option(
            "--token", help="For the control API. Off loopback, one is generated if none is given."
        ),
        option(
            "--ready-file", type=FILE, help="Once ready, write the bound addresses here as JSON."
        ),
    ]
    for each in reversed(options):
        command = each(command)
    return command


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


def generated_token(host: str) -> str | None:
    """Off loopback the API needs a token, even if the user gives none."""
    try:
        is_loopback = ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_loopback = host == "localhost"
    return None if is_loopback else secrets.token_urlsafe(18)
