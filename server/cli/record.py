"""`bumpex record`: turns FIX logs or a live server's sessions into a scenario."""

import gzip
import signal
import sqlite3
import sys
import tempfile
import time
from collections.abc import Callable
from compression import zstd
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from bumpex.config.loader import profile_names
from bumpex.config.text_files import InputFileError
from bumpex.server.cli.errors import BadInput
from bumpex.server.cli.options import EXISTING_FILE, FILE, token_option
from bumpex.server.logs import disable_logging
from bumpex.server.testing.reports.formats import escape_unprintable
from bumpex.server.testing.scenarios.live.api_client import ControlApiClient
from bumpex.server.testing.scenarios.recording.events import SessionRecording
from bumpex.server.testing.scenarios.recording.live_recorder import LiveRecorder
from bumpex.server.testing.scenarios.recording.log_source import record_logs
from bumpex.server.testing.scenarios.recording.scenario_writer import (
    ReplayMarket,
    ScenarioDraft,
    ScenarioWriter,
)
from bumpex.server.testing.scenarios.recording.survey import RecordingSurvey
from bumpex.server.testing.scenarios.recording.trial_replay import closest_replay
from bumpex.server.testing.scenarios.venue import ServerUnreachable

POLL_S = 0.2
PROGRESS_DELAY_S = 1
_OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".zst": zstd.open}


@click.command()
@click.argument("logs", nargs=-1, type=EXISTING_FILE)
@click.option(
    "-o", "--output", type=FILE, help="Write the scenario here, and not to standard output."
)
@click.option("--force", is_flag=True, help="Overwrite the output file.")
@click.option("--connect", metavar="URL", help="Record what this server has seen since its reset.")
@token_option
@click.option("--follow", is_flag=True, help="With --connect, go on recording until Ctrl-C.")
@click.option("--exchange", metavar="COMPID", help="The exchange's side, if a log has several.")
@click.option("--symbol", "symbols", multiple=True, help="Of the logs, only this. May be repeated.")
@click.option(
    "--limit",
    type=click.IntRange(min=1),
    metavar="N",
    help="Only the first N messages, not counting heartbeats.",
)
@click.option(
    "--profile",
    type=click.Choice(profile_names(), case_sensitive=False),
    help="The profile to replay on, if the exchange's CompID does not say.",
)
@click.option(
    "--market",
    type=click.Choice([each.value for each in ReplayMarket], case_sensitive=False),
    help="What the orders meet. Without it, whichever replays a log most closely.",
)
def record(
    logs: tuple[Path, ...],
    output: Path | None,
    force: bool,
    connect: str | None,
    token: str | None,
    follow: bool,
    exchange: str | None,
    symbols: tuple[str, ...],
    limit: int | None,
    profile: str | None,
    market: str | None,
) -> None:
    """Turn FIX logs, or a live server's sessions, into a scenario for `bumpex replay`."""
    disable_logging()
    if bool(logs) == (connect is not None) or (follow and logs):
        raise click.UsageError("give either FIX logs, or --connect URL and perhaps --follow")
    if symbols and not logs:
        raise click.UsageError("--symbol is for FIX logs")
    if output is not None:
        _check_output(output, logs, force)
    name = "A recorded session" if output is None else f"Recording {output.stem}"
    try:
        with ExitStack() as cleanup:
            recording = (
                _read_logs(logs, exchange or None, symbols, cleanup)
                if connect is None
                else _record_live(connect, token, follow, limit, cleanup)
            )
            with _progress_bar("surveying", recording.size) as bar:
                survey = RecordingSurvey(recording, limit, bar.update, cleanup)
            writer = ScenarioWriter(survey, name, profile)
            trial = closest_replay(survey, writer, ReplayMarket(market) if market else None)
            with _progress_bar("writing", len(survey), iterable=survey.events()) as events:
                is_whole = not survey.is_truncated
                draft = writer.draft(events, trial.market, is_whole, recording.remarks, cleanup)
            if not draft.request_count:
                problem = "no order is in it or can be rebuilt, so there is nothing to replay"
                raise InputFileError("\n".join([problem, *recording.remarks.lines()]))
            _write_scenario(draft, output)
    except (InputFileError, ServerUnreachable) as error:
        raise BadInput("\n".join(map(escape_unprintable, str(error).split("\n")))) from None
    except BrokenPipeError:
        raise
    except (OSError, sqlite3.Error) as error:
        raise BadInput(
            f"cannot keep temporary files in {tempfile.gettempdir()}: {error}; set TMPDIR to a"
            " folder with room for four times the logs"
        ) from None
    for remark in recording.remarks.lines():
        _echo_stderr(remark)
    for session in sorted(recording.client_only & survey.sessions.keys()):
        _echo_stderr(f"{session}: the log has only the client's side, so any answer will pass")
    if survey.is_truncated:
        _echo_stderr(f"only the first {limit:,} messages are recorded, as --limit asks")
    _echo_stderr(f"requests: {draft.request_count:,}; reports to compare: {draft.report_count:,}")
    _echo_stderr(trial.verdict)


def _check_output(output: Path, logs: tuple[Path, ...], force: bool) -> None:
    """Checks the output path before recording starts, so that a long recording is not lost."""
    if not output.parent.is_dir():
        raise BadInput(f"--output: there is no folder {output.parent}")
    if output.is_file() and any(output.samefile(log) for log in logs):
        raise BadInput(f"--output: {output} is one of the logs")
    if output.is_file() and output.stat().st_size and not force:
        raise BadInput(f"--output: {output} exists; give --force to overwrite it")


def _progress_bar(name: str, total: int | None, **options: Any) -> tqdm[Any]:
    """It appears only if the work takes a while."""
    options = {"unit": " messages", "mininterval": 0.2 if sys.stderr.isatty() else 2} | options
    return tqdm(desc=name, total=total, unit_scale=True, delay=PROGRESS_DELAY_S, **options)


def _read_logs(
    logs: tuple[Path, ...], exchange: str | None, symbols: tuple[str, ...], cleanup: ExitStack
) -> SessionRecording:
    with _progress_bar("reading", sum(log.stat().st_size for log in logs) or None, unit="B") as bar:
        return record_logs(logs, exchange, symbols, bar.update, cleanup)


def _record_live(
    url: str, token: str | None, follow: bool, limit: int | None, cleanup: ExitStack
) -> SessionRecording:
    with closing(ControlApiClient(url, token)) as api:
        recorder = LiveRecorder(api, cleanup)
        recorder.poll()
        if follow:
            _poll_until_stopped(recorder, limit)
        return recorder.build_recording()


def _poll_until_stopped(recorder: LiveRecorder, limit: int | None) -> None:
    """Polls until a signal or the server's exit. It stops between polls, so nothing is lost."""
    stops: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, frame: stops.append(number))
    _echo_stderr("recording; press Ctrl-C to stop")
    try:
        while not stops and (limit is None or recorder.count <= limit):
            time.sleep(POLL_S)
            recorder.poll()
        recorder.poll()
    except ServerUnreachable:
        _echo_stderr("the server stopped answering, so its last messages may be missing")
    signal.signal(signal.SIGINT, signal.default_int_handler)


def _write_scenario(draft: ScenarioDraft, output: Path | None) -> None:
    if output is None:
        draft.copy_to(sys.stdout)
        return
    try:
        with _OPENERS.get(output.suffix.lower(), open)(output, "wt", newline="\n") as file:
            draft.copy_to(file)
    except OSError as error:
        raise InputFileError(f"--output: cannot write {output}: {error.strerror}") from None


def _echo_stderr(text: str) -> None:
    click.echo(escape_unprintable(text), err=True)
