"""Ends a command with exit code 2: bad usage or a bad file."""

import click


class BadInput(click.ClickException):
    exit_code = 2
