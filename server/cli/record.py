"""`bumpex record`: turns FIX logs or a live server's sessions into a scenario."""

import signal
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import click

from bumpex.config.loader import profile_names
from bumpex.config.text_files import InputFileError
from bumpex.server.cli.errors import BadInput
from bumpex.server.cli.options import EXISTING_FILE, FILE, token_option
from bumpex.server.logs import disable_logging
from bumpex.server.testing.reports.formats import escape_unprintable
from bumpex.server.testing.reports.output_files import write_output
from bumpex.server.testing.reports.results import CaseOutcome
from bumpex.server.testing.scenarios.live.api_client import ControlApiClient
from bumpex.server.testing.scenarios.recording.events import MAX_EVENTS, SessionRecording
from bumpex.server.testing.scenarios.recording.fix_log import read_logs
from bumpex.server.testing.scenarios.recording.live_recorder import LiveRecorder
from bumpex.server.testing.scenarios.recording.scenario_writer import ReplayMarket, scenario_text
from bumpex.server.testing.scenarios.suite import ScenarioSuite
from bumpex.server.testing.scenarios.venue import ServerUnreachable

POLL_S = 0.2
MAX_WARNINGS_SHOWN = 10
SLOW_REPLAY_EVENTS = 5_000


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
    type=click.IntRange(1, MAX_EVENTS),
    default=MAX_EVENTS,
    metavar="N",
    help=f"Only the first N messages, not counting heartbeats. [{MAX_EVENTS}]",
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
    limit: int,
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
    try:
        recording = (
            read_logs(logs, exchange or None, symbols, limit)
            if connect is None
            else _record_live(connect, token, follow)
        )
        recording.truncate(limit)
        if recording.is_truncated:
            _echo_stderr(
                f"only the first {limit:,} messages are recorded; see --limit and --symbol"
            )
        recording.profile = profile or recording.profile
        for warning in recording.warnings[:MAX_WARNINGS_SHOWN]:
            _echo_stderr(warning)
        if len(recording.warnings) > MAX_WARNINGS_SHOWN:
            _echo_stderr(f"and {len(recording.warnings) - MAX_WARNINGS_SHOWN} more like these")
        if len(recording.events) > SLOW_REPLAY_EVENTS:
            _echo_stderr(
                f"replaying {len(recording.events):,} messages to check them, which takes a while"
            )
        name = "A recorded session" if output is None else f"Recording {output.stem}"
        text, verdict = _closest_replay(recording, name, _candidate_markets(recording, market))
        if output is None:
            click.echo(text, nl=False)
        else:
            write_output("--output", output, text)
    except (InputFileError, ServerUnreachable) as error:
        raise BadInput(escape_unprintable(str(error))) from None
    _echo_stderr(verdict)


def _check_output(output: Path, logs: tuple[Path, ...], force: bool) -> None:
    """Checks the output path before recording starts, so that a long recording is not lost."""
    if not output.parent.is_dir():
        raise BadInput(f"--output: there is no folder {output.parent}")
    if output.is_file() and any(output.samefile(log) for log in logs):
        raise BadInput(f"--output: {output} is one of the logs")
    if output.is_file() and output.stat().st_size and not force:
        raise BadInput(f"--output: {output} exists; give --force to overwrite it")


def _record_live(url: str, token: str | None, follow: bool) -> SessionRecording:
    with closing(ControlApiClient(url, token)) as api:
        recorder = LiveRecorder(api)
        recorder.poll()
        if follow:
            _poll_until_stopped(recorder)
        return recorder.build_recording()


def _poll_until_stopped(recorder: LiveRecorder) -> None:
    """Polls until a signal or the server's exit. It stops between polls, so nothing is lost."""
    stops: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, frame: stops.append(number))
    _echo_stderr("recording; press Ctrl-C to stop")
    with suppress(ServerUnreachable):
        while not stops and not recorder.is_full:
            time.sleep(POLL_S)
            recorder.poll()
        recorder.poll()
    signal.signal(signal.SIGINT, signal.default_int_handler)


def _candidate_markets(recording: SessionRecording, asked: str | None) -> list[ReplayMarket]:
    if asked is not None:
        return [ReplayMarket(asked)]
    if recording.empty is None:
        return list(ReplayMarket)
    return [ReplayMarket.EMPTY if recording.empty else ReplayMarket.DEFAULT]


def _closest_replay(
    recording: SessionRecording, name: str, markets: list[ReplayMarket]
) -> tuple[str, str]:
    """Replays the recording in each market in turn, and keeps the one that differs least."""
    tried: list[tuple[int, str, str]] = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "recording.yaml")
        for market in markets:
            text = scenario_text(recording, name, market)
            path.write_bytes(text.encode())
            case = ScenarioSuite().run(path)
            if case.outcome is CaseOutcome.PASSED:
                return text, f"recorded with --market {market}; it replays without a difference"
            if case.outcome is CaseOutcome.ERROR:
                why = case.message.replace(f"{path}:", "line ")
                tried.append((len(text), text, f"recorded, but it needs editing: {why}"))
            else:
                verdict = f"recorded with --market {market}; `bumpex replay` shows where it differs"
                tried.append((case.message.count("\n  expected: "), text, verdict))
    return min(tried, key=lambda each: each[0])[1:]


def _echo_stderr(text: str) -> None:
    click.echo(escape_unprintable(text), err=True)
