"""`bumpex certify`: grades a firm's FIX or binary client against the checklist."""

import sys
from pathlib import Path
from typing import Any

import click
import uvloop

from bumpex.config.text_files import InputFileError
from bumpex.server.cli import certify_feeds, certify_observe
from bumpex.server.cli.certify_reports import CertificationReports
from bumpex.server.cli.client_options import build_client_settings, client_options
from bumpex.server.cli.errors import BadInput
from bumpex.server.cli.options import FILE
from bumpex.server.cli.server_options import (
    env_option,
    generate_token,
    listening_options,
)
from bumpex.server.cli.startup_output import browser_url, ready_file_cleanup, write_ready_file
from bumpex.server.journal.errors import DataDirError, JournalWriteError
from bumpex.server.logs import LEVELS, logging_to_stderr
from bumpex.server.runtime.listen_socket import ServerStartError
from bumpex.server.testing.certify import terminal
from bumpex.server.testing.certify.case_file import DIALECTS
from bumpex.server.testing.certify.checklist import CaseSelection, read_checklist, select_cases
from bumpex.server.testing.certify.features import parse_supports
from bumpex.server.testing.certify.firm_symbols import parse_firm_symbols
from bumpex.server.testing.certify.launcher import CertificationPlan, run_certification
from bumpex.server.testing.certify.report import build_report
from bumpex.server.testing.certify.run_settings import (
    build_run_settings,
    client_session,
    drop_copy_session,
)
from bumpex.server.testing.reconcile.blotter_check import BlotterCheck
from bumpex.server.web.lifecycle import RunningServer

ATTENDED_TIMEOUT_S, UNATTENDED_TIMEOUT_S = 300, 30
DEFAULT_BACKUP_PORT = 9879
TLS_OPTIONS = ("tls_cert", "tls_key", "tls_client_ca")
CLIENT_OPTIONS = ("comp_id", "exchange_comp_id", "for_client")
SERVE_OPTIONS = (
    "auto_list",
    "profile",
    "date",
    "host",
    "fix_port",
    "binary_port",
    "http_port",
    *TLS_OPTIONS,
    *CLIENT_OPTIONS,
)
SECONDS = click.FloatRange(0, 86_400)
NAME_LIST_OPTION: dict[str, Any] = {"multiple": True, "metavar": "NAME,..."}


@click.command()
@click.option("--list", "listing", is_flag=True, help="Show the cases, and run none.")
@certify_observe.observe_options
@certify_feeds.feed_options
@click.option(
    "--dialect",
    type=click.Choice(DIALECTS, case_sensitive=False),
    help="The dialect that your client speaks. [standard]",
)
@client_options
@click.option("--group", "groups", **NAME_LIST_OPTION, help="Run only these groups.")
@click.option("--case", "ids", **NAME_LIST_OPTION, help="Run only these cases.")
@click.option("--skip", **NAME_LIST_OPTION, help="Leave out these groups or cases.")
@click.option(
    "--symbol",
    "symbols",
    multiple=True,
    metavar="NAME=PRICE",
    help="Trade your own stock. Add @MIC if it is listed elsewhere. May be repeated.",
)
@click.option("--drop-copy-id", metavar="ID", help="Your drop copy's SenderCompID. [DROP1]")
@click.option("--supports", **NAME_LIST_OPTION, help="Your order types and features, or 'all'.")
@click.option("--require-coverage", is_flag=True, help="Fail if a supported case is not played.")
@click.option("--blotter", type=FILE, help="Compare your CSV of orders when the run ends.")
@click.option("--cases", "paths", type=Path, multiple=True, help="Add a file or folder of cases.")
@click.option(
    "--timeout",
    type=SECONDS,
    metavar="S",
    help="How long to wait for each step. [30; at a terminal 300; with --observe or --log 10]",
)
@click.option("--unattended", is_flag=True, help="Take no keys, and never pause after a failure.")
@click.option(
    "--max-failures",
    type=click.IntRange(1),
    metavar="N",
    help="Stop after this many cases have failed.",
)
@click.option(
    "--linger",
    type=SECONDS,
    default=1,
    metavar="S",
    help="Keep the API up this long after the run. [1]",
)
@click.option("--out", type=Path, default=".", metavar="DIR", help="Where the reports go. [.]")
@click.option("--html", type=FILE, help="The HTML report. [DIR/certification.html]")
@click.option("--junit", type=FILE, help="The JUnit report. [DIR/certification.xml]")
@click.option("--json", type=FILE, help="The JSON report. [DIR/certification.json]")
@env_option("--config", type=FILE, help="A TOML file to lay over the profile.")
@env_option("--profile", metavar="NAME", help="Another venue, with fewer cases. [nyse-american]")
@env_option(
    "--date", metavar="YYYY-MM-DD", help="The first market date. [the latest full trading day]"
)
@env_option("--auto-list", is_flag=True, help="List an unknown symbol at its first order's price.")
@listening_options
@env_option(
    "--binary-port",
    type=int,
    metavar="PORT",
    help="The binary gateway's port. [9870, or any if taken]",
)
@env_option(
    "--backup-port",
    type=click.IntRange(0, 65535),
    metavar="PORT",
    help="The backup's FIX port, for failover. [9879]",
)
@env_option(
    "--log-level",
    type=click.Choice(LEVELS, case_sensitive=False),
    default="error",
    help="How much is logged. [error]",
)
def certify(**given: Any) -> None:
    """Grade your own FIX or binary client against a checklist.

    It starts an exchange, says what to send, plays the other side and the market, and writes a
    report. With --observe it says nothing, and grades whatever your client sends. With --feeds
    it grades a feed handler. The exit code is 0 only if every case that was played passed.
    """
    try:
        _check_binary_options(given)
        certify_observe.check_mode_options(given)
        certify_feeds.check_mode_options(given)
        if given["listing"] and not given["feeds"]:
            if given["observe"] or given["logs"]:
                certify_observe.list_observed_cases(given)
            else:
                terminal.show_case_list(_build_plan(given).checklist)
            return
        with logging_to_stderr(given["log_level"]), ready_file_cleanup(given["ready_file"]):
            if given["feeds"]:
                raise SystemExit(certify_feeds.certify_feeds(given, _step_timeout_s(given)))
            if given["logs"]:
                reports = certify_observe.grade_log(given)
            elif given["observe"]:
                options = {name: given[name] for name in SERVE_OPTIONS}
                reports = certify_observe.observe_client(given, options)
            else:
                reports = _run_guided(given)
    except (InputFileError, ServerStartError, JournalWriteError, DataDirError) as error:
        raise BadInput(str(error)) from None
    raise SystemExit(reports.exit_code)


def _check_binary_options(given: dict[str, Any]) -> None:
    fix_only = {"observe": "--observe", "logs": "--log", "for_client": "--for-client"}
    for name, option in fix_only.items():
        if given[name] and given["dialect"] == "binary":
            raise InputFileError(
                f"{option} is for a FIX client; leave it out, and --dialect binary runs the guided"
                " checklist"
            )


def _run_guided(given: dict[str, Any]) -> CertificationReports:
    plan, reports = _build_plan(given), CertificationReports(given)

    def on_started(server: RunningServer) -> None:
        terminal.echo(_format_banner(plan, server, shows_token=not given["token"]))
        if given["ready_file"] is not None:
            write_ready_file(given["ready_file"], server)

    uvloop.run(run_certification(plan, on_started, lambda run: reports.publish(build_report(run))))
    return reports


def _build_plan(given: dict[str, Any]) -> CertificationPlan:
    options = {name: given[name] for name in SERVE_OPTIONS}
    settings, client_config = build_client_settings(given["config"], options, given["dialect"])
    comp_id = next(iter([*given["comp_id"], *client_config.comp_ids]), None)
    client = client_session(settings, comp_id, given["dialect"])
    dialect = client.dialect if given["dialect"] or comp_id or not given["listing"] else None
    supports = parse_supports(given["supports"])
    selection = CaseSelection(
        dialect, given["groups"], given["ids"], given["skip"], supports, settings.fix.pillar.edition
    )
    symbols = parse_firm_symbols(given["symbols"], settings)
    settings = symbols.add_to(settings)
    cases = read_checklist(given["paths"], client.comp_id, symbols)
    checklist = select_cases(cases, selection, settings)
    checklist.require_selection()
    drop_copy = None
    if any(case.uses_drop_copy for case in checklist.selected):
        drop_copy = drop_copy_session(settings, client, given["drop_copy_id"])
    if client_config.reset_keys and (names := checklist.reconnecting_ids):
        click.echo(
            f"Note: with {client_config.reset_keys[0]}=Y your client forgets its sequence numbers,"
            " so it loses any report that it missed and fails the cases that reconnect. Set it to"
            f" N, or give --skip {','.join(names)}",
            err=True,
        )
    backup_port = given["backup_port"]
    if backup_port is None:
        usual_port = client_config.backup_port or DEFAULT_BACKUP_PORT
        backup_port = usual_port if settings.fix_port else 0
    return CertificationPlan(
        settings=build_run_settings(settings, client, checklist.selected, drop_copy),
        client=client,
        checklist=checklist,
        token=given["token"] or generate_token(settings.host),
        backup_port=backup_port,
        timeout_s=_step_timeout_s(given),
        linger_s=given["linger"],
        attended=_is_attended(given),
        max_failures=given["max_failures"],
        requires_coverage=given["require_coverage"],
        drop_copy=drop_copy,
        blotter=given["blotter"] and BlotterCheck(given["blotter"]),
        firm_symbols=tuple(each.symbol for each in symbols.listings),
    )


def _is_attended(given: dict[str, Any]) -> bool:
    return not given["unattended"] and sys.stdin is not None and sys.stdin.isatty()


def _step_timeout_s(given: dict[str, Any]) -> float:
    usual_s = ATTENDED_TIMEOUT_S if _is_attended(given) else UNATTENDED_TIMEOUT_S
    return float(given["timeout"] or usual_s)


def _format_banner(plan: CertificationPlan, server: RunningServer, shows_token: bool) -> str:
    client, tls = plan.client, " (TLS)" * bool(plan.settings.fix.tls)
    is_binary = client.dialect == "binary"
    address = server.services["binary"] if is_binary else server.fix
    rows = {
        "Binary" if is_binary else "FIX": f"{address}, backup {server.services['backup']}{tls}",
        "Log on as": f"{client.comp_id} to {plan.settings.comp_id}, {client.dialect} dialect",
        "Drop copy": plan.drop_copy.comp_id if plan.drop_copy else None,
        "Console": f"{browser_url(server.http)}/",
        "Current step": f"{browser_url(server.http)}/api/certification/step",
        "API token": plan.token if shows_token else None,
        "Keys": terminal.KEYS_HELP if plan.attended else None,
    }
    cases = f"{len(plan.checklist.selected)} of {len(plan.checklist.cases)} cases"
    title = f"Bumpex certify: {cases}, up to {plan.timeout_s:g} s for each step"
    return "\n".join([title, *(f"  {name:<13} {value}" for name, value in rows.items() if value)])
