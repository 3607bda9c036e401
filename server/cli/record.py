"""`bumpex record`"""

import click


@click.command(hidden=True)
def record() -> None:
    raise click.UsageError("not available")
