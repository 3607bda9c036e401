"""What `bumpex replay` prints, and the files that it writes as it goes."""

from contextlib import ExitStack
from pathlib import Path

import click

from bumpex.feeds.pcap import Datagram, PcapWriter
from bumpex.server.cli.errors import BadInput
from bumpex.server.control.tick_pilot_data import pilot_days
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.calendar import format_market_time
from bumpex.server.testing.reports.formats import escape_unprintable
from bumpex.server.testing.reports.results import CaseOutcome, CaseResult, RunResults
from bumpex.server.testing.scenarios.discovery import has_scenario_suffix
from bumpex.server.testing.scenarios.venue import DatagramRecorder
from bumpex.server.tick_pilot.folder_writer import PilotFolderWriter

MAX_PCAP_BYTES = 1_000_000_000


def print_case(case: CaseResult) -> None:
    name, message = escape_unprintable(case.name), escape_unprintable(case.message)
    if case.outcome is CaseOutcome.ERROR:
        click.echo(f"{click.style('ERROR', fg='red')} {message}", err=True)
    elif case.outcome is CaseOutcome.FAILED:
        click.echo(f"{click.style('FAIL', fg='red')}  {name}\n{message}")
    elif case.outcome is CaseOutcome.SKIPPED:
        click.echo(
            f"{click.style('skip', fg='yellow')}  {name} ({escape_unprintable(case.id)}: {message})"
        )
    else:
        click.echo(f"{click.style('ok', fg='green')}    {name}{message and f' ({message})'}")


def print_left_out(path: Path, reason: str) -> None:
    click.echo(escape_unprintable(f"note  {path} is not run: {reason}"), err=True)


def print_summary(results: RunResults, allow_skips: bool) -> int:
    """Prints the totals, and returns the exit code. A run that skipped everything does not pass."""
    passed, failed, skipped, errors = map(results.count, CaseOutcome)
    rest = f", {skipped} skipped" * bool(skipped) + f", {errors} could not be run" * bool(errors)
    click.echo(f"{passed} passed, {failed} failed{rest}")
    return (
        2 if errors or not passed + failed or (skipped and not allow_skips) else 1 if failed else 0
    )


def pcap_recorder(stack: ExitStack, path: Path) -> DatagramRecorder:
    if has_scenario_suffix(path):
        raise BadInput(f"--pcap: {path} looks like a scenario, and would be overwritten")
    try:
        file = stack.enter_context(path.open("wb"))
    except OSError as error:
        raise BadInput(f"--pcap: cannot write {path}: {error.strerror}") from None
    writer = PcapWriter(file)

    def record(datagram: Datagram) -> None:
        try:
            writer.write(datagram)
        except (OSError, ValueError) as error:
            raise BadInput(f"--pcap: cannot write {path}: {error}") from None
        if file.tell() > MAX_PCAP_BYTES:
            raise BadInput(f"--pcap: {path} has reached its limit of {MAX_PCAP_BYTES} bytes")

    return record


def write_pilot_data(folder: PilotFolderWriter, path: Path, exchange: Exchange) -> None:
    days = pilot_days(exchange).values()
    try:
        folder.write(path.stem, days)
    except OSError as error:
        where = error.filename or folder.path
        raise BadInput(f"--pilot-data: cannot write {where}: {error.strerror}") from None
    if not days:
        click.echo(f"{path}: no Pilot data: it has no Pilot security or no trading day", err=True)
    if omitted := sum(day.finished_records.omitted for day in days):
        click.echo(f"{path}: b2.csv omits {omitted} orders; see pilot.max_record_bytes", err=True)


def print_trace(time_ns: int, who: str, what: object) -> None:
    click.echo(escape_unprintable(f"{format_market_time(time_ns)}  {who:<10} {what}"))
