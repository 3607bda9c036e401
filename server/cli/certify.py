"""`bumpex certify`: grades a firm's FIX client against the checklist."""

import sys
from pathlib import Path
from typing import Any

import click
import uvloop

from bumpex.config.text_files import InputFileError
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
from bumpex.server.testing.certify.attempt import CertificationContext
from bumpex.server.testing.certify.case_file import DIALECTS
from bumpex.server.testing.certify.checklist import read_checklist, select_cases
from bumpex.server.testing.certify.launcher import CertificationPlan, run_certification
from bumpex.server.testing.certify.report import build_report
from bumpex.server.testing.certify.run_settings import build_run_settings, client_session
from bumpex.server.testing.reports import formats
from bumpex.server.testing.reports.output_files import check_writable, write_output
from bumpex.server.web.lifecycle import RunningServer

ATTENDED_TIMEOUT_S, UNATTENDED_TIMEOUT_S = 300, 30
DEFAULT_BACKUP_PORT = 9879
REPORT_FORMATS = {
    "html": ("certification.html", formats.as_html),
    "junit": ("certification.xml", formats.as_junit),
    "json": ("certification.json", formats.as_json),
}
TLS_OPTIONS = ("tls_cert", "tls_key", "tls_client_ca")
CLIENT_OPTIONS = ("comp_id", "exchange_comp_id", "for_client")
SERVE_OPTIONS = ("profile", "date", "host", "fix_port", "http_port", *TLS_OPTIONS, *CLIENT_OPTIONS)
SECONDS = click.FloatRange(0, 86_400)
NAME_LIST_OPTION: dict[str, Any] = {"multiple": True, "metavar": "NAME,..."}


@click.command()
@click.option("--list", "listing", is_flag=True, help="Show the cases, and run none.")
@click.option("--dialect", type=click.Choice(DIALECTS, case_sensitive=False), help="[standard]")
@client_options
@click.option("--group", "groups", **NAME_LIST_OPTION, help="Run only these groups.")
@click.option("--case", "ids", **NAME_LIST_OPTION, help="Run only these cases.")
@click.option("--skip", **NAME_LIST_OPTION, help="Leave out these groups or cases.")
@click.option("--cases", "paths", type=Path, multiple=True, help="Add a file or folder of cases.")
@click.option("--timeout", type=SECONDS, metavar="S", help="For each step. [30; at a terminal 300]")
@click.option("--unattended", is_flag=True, help="Take no keys, and never pause after a failure.")
@click.option("--max-failures", type=click.IntRange(1), metavar="N", help="Stop after this many.")
@click.option("--linger", type=SECONDS, default=1, metavar="S", help="Keep the API up after. [1]")
@click.option("--out", type=Path, default=".", metavar="DIR", help="Where the reports go. [.]")
@click.option("--html", type=FILE, help="[DIR/certification.html]")
@click.option("--junit", type=FILE, help="[DIR/certification.xml]")
@click.option("--json", type=FILE, help="[DIR/certification.json]")
@env_option("--config", type=FILE, help="A TOML file to lay over the profile.")
@env_option("--profile", metavar="NAME", help="Another venue, with fewer cases. [nyse-american]")
@env_option(
    "--date", metavar="YYYY-MM-DD", help="The first market date. [the latest full trading day]"
)
@listening_options
@env_option(
    "--backup-port", type=click.IntRange(0, 65535), metavar="PORT", help="For failover. [9879]"
)
@env_option("--log-level", type=click.Choice(LEVELS, case_sensitive=False), default="error")
def certify(listing: bool, ready_file: Path | None, log_level: str, **given: Any) -> None:
    """Grade your own FIX client against a checklist.

    It starts an exchange, says what to send, plays the other side and the market, and writes a
    report. The exit code is 0 only if every case passed, apart from any that you skipped.
    """
    try:
        plan = _build_plan(given, listing)
        if listing:
            terminal.show_case_list(plan.cases)
            return
        reports = {
            name: given[name] or given["out"] / REPORT_FORMATS[name][0] for name in REPORT_FORMATS
        }
        if len({path.resolve() for path in reports.values()}) < len(reports):
            raise InputFileError("--html, --junit and --json need a file each")
        for name, path in reports.items():
            check_writable(f"--{name}" if given[name] else "--out", path)

        def on_started(server: RunningServer) -> None:
            terminal.echo(_format_banner(plan, server, shows_token=not given["token"]))
            if ready_file is not None:
                write_ready_file(ready_file, server)

        def on_ended(context: CertificationContext) -> None:
            results = build_report(context)
            terminal.show_summary(context.progress)
            for name, path in reports.items():
                write_output(f"--{name}", path, REPORT_FORMATS[name][1](results))
            terminal.echo(f"Reports: {', '.join(map(str, reports.values()))}")

        with logging_to_stderr(log_level), ready_file_cleanup(ready_file):
            progress = uvloop.run(run_certification(plan, on_started, on_ended))
    except (InputFileError, ServerStartError, JournalWriteError, DataDirError) as error:
        raise BadInput(str(error)) from None
    raise SystemExit(0 if progress.verdict == "passed" else 1)


def _build_plan(given: dict[str, Any], listing: bool) -> CertificationPlan:
    options = {name: given[name] for name in SERVE_OPTIONS}
    settings, client_config = build_client_settings(given["config"], options, given["dialect"])
    comp_id = next(iter([*given["comp_id"], *client_config.comp_ids]), None)
    client = client_session(settings, comp_id, given["dialect"])
    dialect = client.dialect if given["dialect"] or comp_id or not listing else None
    checklist = read_checklist(given["paths"], client.comp_id, settings)
    if not checklist:
        raise InputFileError(
            f"no shipped case holds for {settings.profile}; give your own with --cases"
        )
    cases = select_cases(checklist, dialect, given["groups"], given["ids"], given["skip"])
    attended = not given["unattended"] and sys.stdin is not None and sys.stdin.isatty()
    if given["timeout"] is not None and not given["timeout"] > 0:
        raise InputFileError("--timeout: must be above 0")
    backup_port = given["backup_port"]
    if backup_port is None:
        usual_port = client_config.backup_port or DEFAULT_BACKUP_PORT
        backup_port = usual_port if settings.fix_port else 0
    return CertificationPlan(
        settings=build_run_settings(settings, client, cases),
        client=client,
        cases=cases,
        token=given["token"] or generate_token(settings.host),
        backup_port=backup_port,
        timeout_s=given["timeout"] or (ATTENDED_TIMEOUT_S if attended else UNATTENDED_TIMEOUT_S),
        linger_s=given["linger"],
        attended=attended,
        max_failures=given["max_failures"],
    )


def _format_banner(plan: CertificationPlan, server: RunningServer, shows_token: bool) -> str:
    client, tls = plan.client, " (TLS)" * bool(plan.settings.fix.tls)
    rows = {
        "FIX": f"{server.fix}, backup {server.services['backup']}{tls}",
        "Log on as": f"{client.comp_id} to {plan.settings.comp_id}, {client.dialect} dialect",
        "Console": f"{browser_url(server.http)}/",
        "Current step": f"{browser_url(server.http)}/api/certification/step",
        "API token": plan.token if shows_token else None,
        "Keys": terminal.KEYS_HELP if plan.attended else None,
    }
    cases = f"{len(plan.cases)} case{'s' * (len(plan.cases) > 1)}"
    title = f"Bumpex certify: {cases}, up to {plan.timeout_s:g} s for each step"
    return "\n".join([title, *(f"  {name:<13} {value}" for name, value in rows.items() if value)])
