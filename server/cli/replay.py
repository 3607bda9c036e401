"""`bumpex replay`"""

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from ssl import SSLContext
from typing import TYPE_CHECKING

import click

from bumpex.config.fields import NS_PER_S
from bumpex.config.text import BadFile
from bumpex.server.cli.client_tls import client_context, tls_options
from bumpex.server.cli.failure import BadInput
from bumpex.server.cli.options import FILE, token_option
from bumpex.server.cli.replay_output import (
    narrate,
    pcap_recorder,
    print_case,
    summarize,
    write_pilot_data,
)
from bumpex.server.logs import log_nothing
from bumpex.server.testing.reports.formats import as_html, as_json, as_junit, printable
from bumpex.server.testing.reports.results import Case, Outcome, Results
from bumpex.server.testing.reports.saving import check_writable, save
from bumpex.server.testing.scenarios.finding import scenario_files
from bumpex.server.testing.scenarios.schema import schema_text
from bumpex.server.testing.scenarios.suite import Suite
from bumpex.server.testing.scenarios.venue import Unreachable
from bumpex.server.tick_pilot.folder import PilotFolder

if TYPE_CHECKING:
    from bumpex.server.testing.scenarios.live.connecting import Connection

WRITERS = {"--junit": as_junit, "--html": as_html, "--json": as_json}


def _print_schema(context: click.Context, option: click.Parameter, asked: bool) -> None:
    if asked:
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
    tls_ca: Path | None,
    tls_cert: Path | None,
    tls_key: Path | None,
) -> None:
    """Run scenarios, files or folders of them, in virtual time or against a live server."""
    log_nothing()
    if connect is None and (external or reset is not None or tls_ca or tls_cert or tls_key):
        raise click.UsageError("--external, --reset, --no-reset and --tls-* go with --connect")
    tls = partial(client_context, tls_ca, tls_cert, tls_key)
    if connect is not None and pilot_data is not None:
        raise click.UsageError("--pilot-data is for virtual time; a server has /api/tick-pilot/")
    reports = {o: path for o, path in zip(WRITERS, (junit, html, json), strict=True) if path}
    outputs = [path.resolve() for path in (*reports.values(), pcap) if path]
    if len(set(outputs)) < len(outputs):
        raise click.UsageError("two options name the same file to write")
    try:
        files = [file for path in paths for file in scenario_files(path)]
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
            suite = Suite(
                narrate if verbose else None,
                None if pcap is None else pcap_recorder(stack, pcap),
                None if pilot_data is None else partial(write_pilot_data, PilotFolder(pilot_data)),
                live,
                with_evidence=bool(reports),
            )
            results = Results("Bumpex scenarios", _run(suite, files), _facts(live))
        for option, path in reports.items():
            save(option, path, WRITERS[option](results))
    except (BadFile, Unreachable) as error:
        raise BadInput(str(error)) from None
    raise SystemExit(summarize(results))


def _connect(
    stack: ExitStack,
    url: str,
    token: str | None,
    external: tuple[str, ...],
    reset: bool | None,
    patience_s: int,
    tls: Callable[[], SSLContext],
) -> "Connection":
    # A run in virtual time should not wait for an HTTP client to load.
    from bumpex.server.testing.scenarios.live.connecting import Connection
    from bumpex.server.testing.scenarios.live.external import Prompter
    from bumpex.server.testing.scenarios.live.remote import Remote

    def say(text: str) -> None:
        click.echo(f"...   {printable(text)}")

    remote = stack.enter_context(closing(Remote(url, token)))
    return Connection(Prompter(remote, patience_s * NS_PER_S, say), external, reset, tls)


def _run(suite: Suite, files: list[Path]) -> list[Case]:
    cases: list[Case] = []
    for file in files:
        try:
            cases.append(suite.run(file))
        except Unreachable as error:  # The reports still get what has been found so far.
            lost = Case(file.as_posix(), file.stem, Outcome.ERROR, message=f"{file}: {error}")
            print_case(lost)
            return [*cases, lost]
        print_case(cases[-1])
    return cases


def _facts(live: "Connection | None") -> dict[str, str]:
    if live is None:
        return {"Time": "virtual"}
    return {"Time": "live", "Profile": live.server.profile, "Delay": f"{live.server.delay_us} µs"}
