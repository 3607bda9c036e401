"""`bumpex explain`"""

import click


@click.command(hidden=True)
def explain() -> None:
    raise click.UsageError("not available")
