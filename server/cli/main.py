"""The `bumpex` command."""

import gc
from importlib import import_module

import click

from bumpex.server.compiled import is_compiled

SUBCOMMANDS = (
    "serve",
    "init",
    "replay",
    "record",
    "certify",
    "reconcile",
    "explain",
    "feed",
    "flow",
    "bench",
)


class LazyGroup(click.Group):
    """Imports a subcommand only when it is asked for, so that each starts quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in SUBCOMMANDS:
            return None
        gc.disable()  # Importing makes no garbage, and collections would take a fifth of its time.
        try:
            command: click.Command = getattr(import_module(f"{__package__}.{cmd_name}"), cmd_name)
        finally:
            gc.freeze()
            gc.enable()
        return command


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(
    package_name="bumpex", message="%(prog)s, version %(version)s" + ", compiled" * is_compiled()
)
def main() -> None:
    """A stock exchange on your laptop: FIX in, a 350 µs delay, multicast feeds out.

    Exit codes: 0 fine, 1 an expectation failed, 2 bad usage or a bad file.
    """
