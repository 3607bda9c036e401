"""`bumpex flow`"""

import click


@click.command(hidden=True)
def flow() -> None:
    raise click.UsageError("not available")
