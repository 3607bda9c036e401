"""Option types and options that several commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path

import click

CommandFunction = Callable[..., None]

FILE = click.Path(dir_okay=False, path_type=Path)
EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
LOCAL_URL = "http://127.0.0.1:8080"

token_option = click.option(
    "--token", envvar="BUMPEX_TOKEN", help="The API's token, or set BUMPEX_TOKEN."
)


def with_options(
    command: CommandFunction, options: Sequence[Callable[[CommandFunction], CommandFunction]]
) -> CommandFunction:
    """Adds the options to a command, so that its help lists them in this order."""
    for each in reversed(options):
        command = each(command)
    return command
