"""`bumpex replay`: runs scenarios, and reports their results."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from ssl import SSLContext
from typing import TYPE_CHECKING

import click

from bumpex.config.field_types import NS_PER_S
from bumpex.config.text_files import InputFileError
from bumpex.server.cli.client_tls import client_ssl_context, tls_options
from bumpex.server.cli.errors import BadInput
from bumpex.server.cli.options import FILE, token_option
from bumpex.server.cli.replay_output import (
    pcap_recorder,
    print_case,
    print_left_out,
    print_summary,
    print_trace,
    write_pilot_data,
)
from bumpex.server.logs import disable_logging
from bumpex.server.testing.reports.formats import as_html, as_json, as_junit, escape_unprintable
from bumpex.server.testing.reports.output_files import check_writable, write_output
from bumpex.server.testing.reports.results import CaseOutcome, CaseResult, RunResults
from bumpex.server.testing.scenarios.discovery import find_scenario_files
from bumpex.server.testing.scenarios.schema import schema_text
from bumpex.server.testing.scenarios.suite import ScenarioSuite
from bumpex.server.testing.scenarios.venue import ServerUnreachable
from bumpex.server.tick_pilot.folder_writer import PilotFolderWriter

if TYPE_CHECKING:
    from bumpex.server.testing.scenarios.live.server_setup import LiveScenarioSetup

REPORT_WRITERS = {"--junit": as_junit, "--html": as_html, "--json": as_json}


def _print_schema(context: click.Context, option: click.Parameter, requested: bool) -> None:
    if requested:
        click.echo(schema_text(), nl=False)
        context.exit()


@click.command()
@click.argument("paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("-v", "--verbose", is_flag=True, help="Print each step and message, with its time.")
@click.option("--junit", type=FILE, help="Write the results as JUnit XML.")
@click.option("--html", type=FILE, help="Write the results as one HTML page.")
@click.option("--json", type=FILE, help="Write the results as JSON.")
@click.option("--pcap", type=FILE, help="Record the feeds to this file.")
@click.option(
    "--pilot-data",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Write each scenario's Tick Size Pilot data here, as CSV.",
)
@click.option(
    "--connect",
    metavar="URL",
    help="Run against the live server with this control API. It is reset before each scenario.",
)
@token_option
@click.option(
    "--reset/--no-reset",
    default=None,
    help="Reset even with a client logged on or a --data-dir; or take the market as it stands.",
)
@click.option("--fail-on-skip", is_flag=True, help="Exit with 2 if any scenario is skipped.")
@tls_options
@click.option(
    "--external",
    multiple=True,
    metavar="SESSION",
    help="Leave this party to your own FIX client. May be repeated.",
)
@click.option(
    "--patience",
    type=click.IntRange(1, 86_400),
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="How long to wait for each move of your own client.",
)
@click.option(
    "--schema",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_schema,
    help="Print the JSON Schema of a scenario, for an editor.",
)
def replay(
    paths: tuple[Path, ...],
    verbose: bool,
    junit: Path | None,
    html: Path | None,
    json: Path | None,
    pcap: Path | None,
    pilot_data: Path | None,
    connect: str | None,
    token: str | None,
    reset: bool | None,
    external: tuple[str, ...],
    patience: int,
    fail_on_skip: bool,
    tls_ca: Path | None,
    tls_cert: Path | None,
    tls_key: Path | None,
) -> None:
    """Run scenarios, files or folders of them, in virtual time or against a live server."""
    disable_logging()
    if connect is None and (external or reset is not None or tls_ca or tls_cert or tls_key):
        raise click.UsageError("--external, --reset, --no-reset and --tls-* go with --connect")
    tls = partial(client_ssl_context, tls_ca, tls_cert, tls_key)
    if connect is not None and pilot_data is not None:
        raise click.UsageError("--pilot-data is for virtual time; a server has /api/tick-pilot/")
    reports = {o: path for o, path in zip(REPORT_WRITERS, (junit, html, json), strict=True) if path}
    outputs = [path.resolve() for path in (*reports.values(), pcap) if path]
    if len(set(outputs)) < len(outputs):
        raise click.UsageError("two options name the same file to write")
    try:
        files = _find_files(paths)
        if clash := [file for file in files if file.resolve() in outputs]:
            raise BadInput(f"{clash[0]} looks like a scenario, and would be overwritten")
        for option, path in reports.items():
            check_writable(option, path)
        with ExitStack() as stack:
            live = (
                None
                if connect is None
                else _connect(stack, connect, token, external, reset, patience, tls)
            )
            suite = ScenarioSuite(
                print_trace if verbose else None,
                None if pcap is None else pcap_recorder(stack, pcap),
                None
                if pilot_data is None
                else partial(write_pilot_data, PilotFolderWriter(pilot_data)),
                live,
                with_evidence=bool(reports),
            )
            results = RunResults("Bumpex scenarios", _run_files(suite, files), _report_facts(live))
        for option, path in reports.items():
            write_output(option, path, REPORT_WRITERS[option](results))
    except (InputFileError, ServerUnreachable) as error:
        raise BadInput(str(error)) from None
    raise SystemExit(print_summary(results, allow_skips=not fail_on_skip))


def _find_files(paths: tuple[Path, ...]) -> list[Path]:
    found = [find_scenario_files(path) for path in paths]
    files = [file for each in found for file in each.files]
    for each in found:
        for path, reason in each.left_out.items():
            if path not in paths:
                print_left_out(path, reason)
    return files


def _connect(
    stack: ExitStack,
    url: str,
    token: str | None,
    external: tuple[str, ...],
    reset: bool | None,
    patience_s: int,
    tls: Callable[[], SSLContext],
) -> LiveScenarioSetup:
    # These are imported here so that a run in virtual time does not load an HTTP client.
    from bumpex.server.testing.scenarios.live.api_client import ControlApiClient
    from bumpex.server.testing.scenarios.live.external_party import ExternalClientOptions
    from bumpex.server.testing.scenarios.live.server_setup import LiveScenarioSetup

    def print_progress(text: str) -> None:
        click.echo(f"...   {escape_unprintable(text)}")

    api = stack.enter_context(closing(ControlApiClient(url, token)))
    return LiveScenarioSetup(
        ExternalClientOptions(api, patience_s * NS_PER_S, print_progress), external, reset, tls
    )


def _run_files(suite: ScenarioSuite, files: list[Path]) -> list[CaseResult]:
    cases: list[CaseResult] = []
    cause = ""
    for file in files:
        try:
            case = None if cause else suite.run(file)
        except ServerUnreachable as error:  # The reports still get every file.
            case, cause = None, str(error)
        if case is None:
            case = CaseResult(
                file.as_posix(), file.stem, CaseOutcome.ERROR, message=f"{file}: {cause}"
            )
            cause = "not run, because the server was lost"
        cases.append(case)
        print_case(cases[-1])
    return cases


def _report_facts(live: LiveScenarioSetup | None) -> dict[str, str]:
    if live is None:
        return {"Time": "virtual"}
    return {"Time": "live", "Profile": live.server.profile, "Delay": f"{live.server.delay_us} µs"}
