"""The options that `serve` and `certify` share, and how they become an exchange's settings."""

import ipaddress
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from bumpex.config.loader import SettingsError, SettingsLayer, read_config
from bumpex.config.settings import Settings
from bumpex.config.symbol_list import read_symbols
from bumpex.config.text_files import InputFileError
from bumpex.server.cli.errors import BadInput
from bumpex.server.cli.options import FILE, CommandFunction, with_options
from bumpex.server.settings import load_checked_settings

OPTION_SETTINGS = {
    "exchange_comp_id": "comp_id",
    "feed_interface": "feeds.interface",
    "feed_ttl": "feeds.ttl",
    "request_port": "feeds.request_port",
    "tls_cert": "fix.tls.certificate",
    "tls_key": "fix.tls.key",
    "tls_client_ca": "fix.tls.client_ca",
    "traders": "simulation.traders",
    "traders_rate": "simulation.rate",
}
"""Maps an option to its setting, where their names differ."""
COMMAND_LINE = click.core.ParameterSource.COMMANDLINE


def _env_var_name(option: str) -> str:
    return "BUMPEX_" + option.removeprefix("--").replace("-", "_").upper()


def env_option(name: str, **details: Any) -> Callable[[CommandFunction], CommandFunction]:
    return click.option(name, envvar=_env_var_name(name), **{"default": None, **details})


def command_line_flags() -> dict[str, str]:
    """The flag of each option that was given on the command line, by the option's name."""
    context = click.get_current_context()
    return {
        option.name: option.opts[0]
        for option in context.command.params
        if option.name and context.get_parameter_source(option.name) is COMMAND_LINE
    }


def listening_options(command: CommandFunction) -> CommandFunction:
    options = [
        env_option("--host", metavar="ADDRESS", help="Where FIX and HTTP listen. [127.0.0.1]"),
        env_option(
            "--fix-port", type=int, metavar="PORT", help="The FIX port. 0 picks a free one. [9878]"
        ),
        env_option(
            "--http-port",
            type=int,
            metavar="PORT",
            help="The API and console's port. 0 picks a free one. [8080]",
        ),
        env_option("--tls-cert", type=FILE, help="Speak FIX over TLS, with this PEM certificate."),
        env_option("--tls-key", type=FILE, help="The certificate's private key."),
        env_option(
            "--tls-client-ca",
            type=FILE,
            help="Admit only clients whose certificate this CA signed.",
        ),
        env_option(
            "--token", help="The API's token. Off loopback, one is generated if none is given."
        ),
        env_option(
            "--ready-file", type=FILE, help="Once ready, write the bound addresses here as JSON."
        ),
    ]
    return with_options(command, options)


def build_settings(config: Path | None, given: dict[str, Any], *layers: SettingsLayer) -> Settings:
    """Lays `layers` over the config file, and the options in `given` over them."""
    options = {name: value for name, value in given.items() if value is not None}
    if options.get("time", "").lower() == "now":
        options.setdefault("date", None)  # `--time now` overrides the config file's date.
    if "traders_rate" in options:
        options["traders"] = True
    try:
        if "symbols" in options:
            options["symbols"] = read_symbols(options["symbols"])
        file_settings = {} if config is None else read_config(config)
        overrides = map(_settings_override, options.items())
        return load_checked_settings(file_settings, *layers, *overrides)
    except InputFileError as error:
        raise BadInput(str(error)) from None
    except SettingsError as error:
        lines = []
        for problem in error.problems:
            name = next(
                (n for n in OPTION_SETTINGS if OPTION_SETTINGS[n] == problem.field), problem.field
            )
            if given.get(name) is not None:
                on_command_line = (
                    click.get_current_context().get_parameter_source(name) is COMMAND_LINE
                )
                source = f"--{name.replace('_', '-')}" if on_command_line else _env_var_name(name)
                lines.append(f"{source}: {problem.message}")
            else:
                lines.append(f"{config}: {problem}" if config else str(problem))
        raise BadInput("\n".join(lines)) from None


def _settings_override(option: tuple[str, Any]) -> dict[str, Any]:
    name, layer = option
    for key in reversed(OPTION_SETTINGS.get(name, name).split(".")):
        layer = {key: layer}
    return dict(layer)


def generate_token(host: str) -> str | None:
    """Returns a random API token, or None on a loopback address, where none is needed."""
    return None if is_loopback(host) else secrets.token_urlsafe(18)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
