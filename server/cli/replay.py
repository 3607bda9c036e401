"""`bumpex replay`"""

import logging
import re
from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

import click
import structlog

from bumpex.config.text import BadFile
from bumpex.feeds.pcap import Datagram, PcapWriter
from bumpex.server.cli.failure import BadInput
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.calendar import clock_text
from bumpex.server.pilot.folder import PilotFolder, keeping_every_day
from bumpex.server.scenarios.running import EXPECTATIONS, run_scenario
from bumpex.server.scenarios.script import load_scenario
from bumpex.server.scenarios.stage import Recorder

SUFFIXES = (".yaml", ".yml")
MAX_PCAP_BYTES = 1_000_000_000


@click.command()
@click.argument("paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("-v", "--verbose", is_flag=True, help="Print each step and message, with its time.")
@click.option(
    "--pcap", type=click.Path(dir_okay=False, path_type=Path), help="Record the feeds to this file."
)
@click.option(
    "--pilot-data",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Write each scenario's Tick Size Pilot data here, as CSV.",
)
def replay(
    paths: tuple[Path, ...], verbose: bool, pcap: Path | None, pilot_data: Path | None
) -> None:
    """Run scenarios, files or folders of them, in virtual time."""
    # A refusal is something that a scenario expects, not something to log.
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.CRITICAL))
    files = [file for path in paths for file in _files(path)]
    folder = None if pilot_data is None else PilotFolder(pilot_data)
    with ExitStack() as stack:
        record = None if pcap is None else _recorder(stack, pcap, files)
        tally = Counter(_replay(file, verbose, record, folder) for file in files)
    unreadable = f", {tally['bad']} could not be run" if tally["bad"] else ""
    click.echo(f"{tally['passed']} passed, {tally['failed']} failed{unreadable}")
    raise SystemExit(2 if tally["bad"] else 1 if tally["failed"] else 0)


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = sorted(
        each
        for each in path.rglob("*")
        if each.suffix.lower() in SUFFIXES and each.is_file() and not each.name.startswith(".")
    )
    if not found:
        raise BadInput(f"{path}: there are no .yaml files in this folder")
    return found


def _recorder(stack: ExitStack, path: Path, scenarios: list[Path]) -> Recorder:
    if path.suffix.lower() in SUFFIXES or path in scenarios:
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


def _replay(path: Path, verbose: bool, record: Recorder | None, folder: PilotFolder | None) -> str:
    try:
        scenario = load_scenario(path)
        finished = None
        if folder is not None:
            scenario = replace(scenario, settings=keeping_every_day(scenario.settings))
            finished = partial(_write_pilot_data, folder, path)
        failure = run_scenario(scenario, _narrate if verbose else None, record, finished)
    except BadFile as error:
        click.echo(f"{click.style('ERROR', fg='red')} {error}", err=True)
        return "bad"
    name = re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", scenario.name)
    if failure is not None:
        click.echo(f"{click.style('FAIL', fg='red')}  {name}\n{failure}")
        return "failed"
    checks = any(isinstance(step.action, EXPECTATIONS) for step in scenario.steps)
    click.echo(
        f"{click.style('ok', fg='green')}    {name}{'' if checks else ' (it expects nothing)'}"
    )
    return "passed"


def _write_pilot_data(folder: PilotFolder, path: Path, exchange: Exchange) -> None:
    days = exchange.pilot.days(exchange.market_clock.now_ns()).values()
    try:
        folder.write(path.stem, days)
    except OSError as error:
        where = error.filename or folder.path
        raise BadInput(f"--pilot-data: cannot write {where}: {error.strerror}") from None
    if not days:
        click.echo(f"{path}: no Pilot data: it has no Pilot security or no trading day", err=True)
    if omitted := sum(day.finished_records.omitted for day in days):
        click.echo(f"{path}: b2.csv omits {omitted} orders; see pilot.max_record_bytes", err=True)


def _narrate(time_ns: int, who: str, what: object) -> None:
    click.echo(f"{clock_text(time_ns)}  {who:<10} {what}")
