"""`bumpex reconcile`: compares a firm's blotter with a running exchange's record."""

from pathlib import Path

import click
import msgspec

from bumpex.api import ApiClient, ControlError
from bumpex.config.text_files import InputFileError, read_lines
from bumpex.server.audit.trail import Stories
from bumpex.server.cli.api_errors import api_errors_as_bad_input
from bumpex.server.cli.errors import BadInput
from bumpex.server.cli.options import FILE, LOCAL_URL, token_option
from bumpex.server.control.order_export import OrderExport
from bumpex.server.testing.reconcile import report
from bumpex.server.testing.reconcile.blotter_file import parse_blotter
from bumpex.server.testing.reconcile.comparison import reconcile_blotter
from bumpex.server.testing.reports.formats import escape_unprintable


@click.command()
@click.argument("file", type=FILE)
@click.option("--connect", metavar="URL", default=LOCAL_URL, help=f"The API. [{LOCAL_URL}]")
@token_option
@click.option(
    "--session",
    "sessions",
    multiple=True,
    metavar="COMPID",
    help="Whose blotter it is. May be repeated. [the sessions whose orders it names]",
)
@click.option("--all-days", is_flag=True, help="Expect earlier days' orders in the blotter too.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def reconcile(
    file: Path,
    connect: str,
    token: str | None,
    sessions: tuple[str, ...],
    all_days: bool,
    as_json: bool,
) -> None:
    """Compare your order system's blotter with the exchange's record.

    FILE is CSV with a ClOrdID column, and any of CumQty, AvgPx, LeavesQty and Status. Each
    missing, extra or differing order is named, with the reports behind it. The exit code is 0 only
    if every order agrees.
    """
    try:
        blotter = parse_blotter(file, read_lines(file))
        with api_errors_as_bad_input(connect), ApiClient(connect, token) as api:
            export = msgspec.convert(api.get("/api/orders/export"), OrderExport)
            result = reconcile_blotter(blotter, export, sessions, all_days)
            for each, key in report.breaks_to_explain(result):
                each.reports = _fetch_reports(api, key)
    except InputFileError as error:
        raise BadInput(str(error)) from None
    if as_json:
        click.echo(msgspec.json.format(msgspec.json.encode(report.as_json(result))))
    else:
        lines = [line for each in result.breaks for line in report.break_lines(each)]
        for line in (*lines, *report.scope_lines(result), report.headline(result)):
            click.echo(escape_unprintable(line))
    raise SystemExit(0 if result.has_passed else 1)


def _fetch_reports(api: ApiClient, key: int) -> list[str]:
    try:
        found = msgspec.convert(api.get("/api/orders/explain", key=key), Stories)
    except ControlError as error:
        if error.status not in (404, 409):
            raise
        return [report.NO_HISTORY]
    return report.report_lines(found.orders[0])
