"""`bumpex certify --feeds`: its options, and its three modes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click
import uvloop

from bumpex.config.field_types import NS_PER_S
from bumpex.config.settings import Settings, SymbolSettings
from bumpex.config.text_files import InputFileError
from bumpex.server.cli.certify_reports import CertificationReports
from bumpex.server.cli.options import FILE, CommandFunction, with_options
from bumpex.server.cli.server_options import (
    build_settings,
    command_line_flags,
    env_option,
    generate_token,
)
from bumpex.server.cli.startup_output import browser_url, write_ready_file
from bumpex.server.settings import OPTIONS_VENUE
from bumpex.server.testing.certify import contra, terminal
from bumpex.server.testing.certify.feeds import offline_day
from bumpex.server.testing.certify.feeds.book_source import BookSource
from bumpex.server.testing.certify.feeds.live_run import LiveFeedRun
from bumpex.server.testing.certify.feeds.order_flow import ScriptRefused
from bumpex.server.testing.certify.feeds.progress import FEED_CHECKLIST, FeedProgress
from bumpex.server.testing.certify.feeds.routes import ROUTE_PREFIX
from bumpex.server.testing.certify.firm_symbols import parse_firm_symbols
from bumpex.server.web.lifecycle import RunningServer

FEED_OPTIONS = ("book_file", "write_day", "books", "request_port", "feed_interface", "feed_ttl")
"""The options that go only with --feeds."""
MAX_SYMBOLS = 10
_SETTINGS_OPTIONS = ("profile", "date", "seed", "host", "fix_port", "http_port", *FEED_OPTIONS[3:])
_GENERAL_OPTIONS = (
    *("feeds", "listing", "symbols", "require_coverage", "timeout", "unattended", "linger"),
    *("out", "html", "junit", "json", "config", "token", "ready_file", "log_level"),
)
_USUAL_SYMBOLS = {"ABCD": "10.00", "BIGCO": "750.00"}
"""XDP gives their prices to different numbers of decimals."""
_START_NS = 10 * 3600 * NS_PER_S


def feed_options(command: CommandFunction) -> CommandFunction:
    options = [
        click.option("--feeds", is_flag=True, help="Grade an XDP feed handler instead."),
        click.option(
            "--book-file", type=FILE, help="With --feeds: where the handler keeps its book."
        ),
        click.option(
            "--write-day",
            type=click.Path(file_okay=False, path_type=Path),
            metavar="DIR",
            help="With --feeds: write the day as pcaps, with the expected books.",
        ),
        click.option(
            "--books",
            type=click.Path(exists=True, file_okay=False, path_type=Path),
            metavar="DIR",
            help="With --feeds: grade the books that it made from those pcaps.",
        ),
        env_option(
            "--request-port",
            type=int,
            metavar="PORT",
            help="With --feeds: the port for recovery requests. [35000]",
        ),
        env_option(
            "--feed-interface",
            metavar="NAME|IP",
            help="With --feeds: where multicast goes out. [127.0.0.1]",
        ),
        env_option(
            "--feed-ttl", type=int, metavar="N", help="With --feeds: the multicast TTL. [0]"
        ),
    ]
    return with_options(command, options)


def check_mode_options(given: Mapping[str, Any]) -> None:
    """Refuses an option that would be ignored with --feeds, or without it."""
    for name, flag in command_line_flags().items():
        if given["feeds"] and name not in (*FEED_OPTIONS, *_SETTINGS_OPTIONS, *_GENERAL_OPTIONS):
            raise InputFileError(f"{flag} does not go with --feeds")
        if name in FEED_OPTIONS and not given["feeds"]:
            raise InputFileError(f"{flag} needs --feeds")


def certify_feeds(given: Mapping[str, Any], timeout_s: float) -> int:
    """Returns the exit code."""
    if given["listing"]:
        for case in FEED_CHECKLIST:
            terminal.echo(f"{case.group}/{case.id}: {case.name}")
        return 0
    if sum(given[name] is not None for name in FEED_OPTIONS[:3]) > 1:
        raise InputFileError("give only one of --book-file, --write-day and --books")
    settings = _day_settings(given)
    try:
        if folder := given["write_day"]:
            offline_day.write_day(settings, folder)
            terminal.echo(f"Wrote a capture for each checkpoint to {folder}; see its index.json")
            return 0
        reports = CertificationReports(given)
        source = "from captures" if given["books"] else "live"
        progress = FeedProgress(settings, source, given["require_coverage"])
        if given["books"]:
            offline_day.grade_books(settings, given["books"], progress)
            reports.publish(progress.report())
        else:
            _run_live(given, settings, progress, reports, timeout_s)
    except ScriptRefused as error:
        raise InputFileError(f"these settings refuse an order of the day: {error}") from None
    return reports.exit_code


def _run_live(
    given: Mapping[str, Any],
    settings: Settings,
    progress: FeedProgress,
    reports: CertificationReports,
    timeout_s: float,
) -> None:
    token = given["token"] or generate_token(settings.host)

    def on_started(server: RunningServer) -> None:
        feeds = settings.feeds
        channels = {name: ", ".join(map(str, to)) for name, to in feeds.channels().items()}
        ids = f"ProductID {feeds.product_id}, ChannelID {feeds.channel_id}"
        rows = {
            "Lines": f"A {channels['xdp_a']}; B {channels['xdp_b']}, on {feeds.interface}",
            "Retransmission": channels["xdp_retransmission"],
            "Refresh": channels["xdp_refresh"],
            "Requests": f"{server.services['xdp_requests']}, {ids}",
            "Symbols": ", ".join(each.symbol for each in settings.symbols),
            "Book file": given["book_file"],
            "Book API": f"{browser_url(server.http)}{ROUTE_PREFIX}/book",
            "API token": None if given["token"] else token,
        }
        terminal.echo(f"Bumpex certify: start your feed handler. Each book has {timeout_s:g} s")
        for name, value in rows.items():
            if value:
                terminal.echo(f"  {name:<15} {value}")
        if given["ready_file"] is not None:
            write_ready_file(given["ready_file"], server)

    run = LiveFeedRun(settings, progress, BookSource(given["book_file"]), timeout_s)
    uvloop.run(run.run(token, on_started, reports.publish, given["linger"]))


def _day_settings(given: Mapping[str, Any]) -> Settings:
    """An empty market at 10:00, with only the script's symbols and its one member."""
    settings = build_settings(given["config"], {name: given[name] for name in _SETTINGS_OPTIONS})
    channels = settings.feeds.channels()
    needed = ("xdp_a", "xdp_b", "xdp_retransmission", "xdp_refresh")
    if off := [name for name in needed if not channels[name]]:
        raise InputFileError(f"--feeds: the day needs feeds.{off[0]}, which has no address")
    if settings.venue == OPTIONS_VENUE:
        raise InputFileError(f"--feeds: the day trades stocks, and {settings.profile} has none")
    # The first symbol is halted and reopened, so it must be listed here.
    symbols = sorted(
        parse_firm_symbols(given["symbols"], settings).listings,
        key=lambda each: each.listing_market is not None,
    ) or [
        SymbolSettings.model_validate({"symbol": name, "previous_close": price})
        for name, price in _USUAL_SYMBOLS.items()
    ]
    if len(symbols) > MAX_SYMBOLS:
        raise InputFileError(f"--symbol: --feeds takes at most {MAX_SYMBOLS}")
    changes = {
        "sessions": (contra.SESSION,),
        "symbols": tuple(symbols),
        "empty": True,
        "standby": False,
        "time": _START_NS,
        "fix_port": given["fix_port"] or 0,
        "luld": settings.luld.model_copy(update={"automatic": False}),
        "simulation": settings.simulation.model_copy(update={"traders": False, "symbols": ()}),
    }
    return settings.model_copy(update=changes)
