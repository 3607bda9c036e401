"""`bumpex bench`"""

import click


@click.command(hidden=True)
def bench() -> None:
    raise click.UsageError("not available")
