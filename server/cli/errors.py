"""The error that ends a command with exit code 2, for bad usage or a bad file."""

import click


class BadInput(click.ClickException):
    exit_code = 2
