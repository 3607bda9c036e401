"""`bumpex explain`: prints an order's audit trail."""

import json
import os
import shutil
import sys

import click
import msgspec

from bumpex.api import ApiClient
from bumpex.server.audit.trail import Stories, format_headline, format_trail
from bumpex.server.cli.api_errors import api_errors_as_bad_input
from bumpex.server.cli.options import LOCAL_URL, token_option


@click.command()
@click.argument("name", metavar="ID")
@click.option("--session", metavar="COMPID", help="Search only this session's orders.")
@click.option("--by", type=click.Choice(["cl_ord_id", "order_id"]), help="Which id it is. [either]")
@click.option("--all", "every", is_flag=True, help="Tell every order that has had the id.")
@click.option("--connect", metavar="URL", default=LOCAL_URL, help=f"The API. [{LOCAL_URL}]")
@token_option
@click.option("--json", "as_json", is_flag=True, help="Print the API's answer, with every match.")
def explain(
    name: str,
    session: str | None,
    by: str | None,
    every: bool,
    connect: str,
    token: str | None,
    as_json: bool,
) -> None:
    """Tell one order's story: what happened to it, when, and under which rule.

    ID is any ClOrdID or OrderID that the order has had. If several orders have had it, the newest
    is told and the others are listed.
    """
    # The argument may hold bytes that are not text, as a ClOrdID may.
    wanted = "".join(chr(b) if b < 0x80 else f"\\x{b:02x}" for b in os.fsencode(name))
    with api_errors_as_bad_input(connect), ApiClient(connect, token) as api:
        answer = api.get("/api/orders/explain", id=wanted, session=session, by=by)
        found = msgspec.convert(answer, Stories)
    if as_json:
        click.echo(json.dumps(answer, indent=2))
        return
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    shown = found.orders if every else found.orders[:1]
    click.echo("\n\n".join("\n".join(format_trail(audit_trail, width)) for audit_trail in shown))
    if others := found.orders[len(shown) :]:
        click.echo("\nOther orders have had this id. Use --all, --session, --by or an OrderID:")
        for audit_trail in others:
            click.echo(f"  {format_headline(audit_trail)}")
    if found.more:
        click.echo("Older ones are left out.")
