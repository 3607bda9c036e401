"""`bumpex certify`"""

import click


@click.command(hidden=True)
def certify() -> None:
    raise click.UsageError("not available")
