"""Starts an exchange, and observes a client on it until the run ends."""

import asyncio
import signal
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import structlog

from bumpex.config.fix import SessionSettings
from bumpex.config.settings import Settings
from bumpex.server.control.activity import is_stopped
from bumpex.server.testing.certify import contra
from bumpex.server.testing.certify.observe.observer import TICK_S, ObserveOptions, Observer
from bumpex.server.testing.certify.observe.routes import ObserveRoutes
from bumpex.server.testing.certify.observe.terminal import (
    KEYS_HELP,
    ObservedProgressPrinter,
    show_unseen,
)
from bumpex.server.testing.certify.progress import TesterCommand
from bumpex.server.testing.certify.terminal import echo, listen_for_keys
from bumpex.server.testing.reconcile.blotter_check import BlotterCheck
from bumpex.server.testing.reports.results import RunResults
from bumpex.server.web.lifecycle import RunningServer, running_server

log = structlog.get_logger()

TICKS_PER_PRINT = 20
ATTENDED_BLOTTER_WAIT_S = 300


@dataclass(frozen=True)
class ObservePlan:
    settings: Settings
    options: ObserveOptions
    token: str | None
    linger_s: float
    attended: bool
    blotter: Path | None = None


def build_observe_settings(settings: Settings, clients: Sequence[SessionSettings]) -> Settings:
    """An empty book that stays open, and that takes the firm's own symbols and tags."""
    sessions = {each.comp_id: each for each in (*settings.sessions, contra.SESSION)}
    for each in clients:
        tags = {} if "unknown_tags" in each.model_fields_set else {"unknown_tags": "ignore"}
        sessions[each.comp_id] = each.model_copy(update=tags)
    trades_stocks = settings.auctions.rules != "arca"
    changes = {
        "sessions": tuple(sessions.values()),
        "auto_list": settings.auto_list
        if "auto_list" in settings.model_fields_set
        else trades_stocks,
        "empty": True,
        "hold_open": True,
        "standby": False,
        "data_dir": None,
        "luld": settings.luld.model_copy(update={"automatic": False}),
        "simulation": settings.simulation.model_copy(update={"traders": False}),
    }
    return settings.model_copy(update=changes)


async def run_observed(
    plan: ObservePlan,
    on_started: Callable[[RunningServer], None],
    on_ended: Callable[[RunResults], None],
) -> None:
    """`on_ended` is called however the run ends, and before the API stops."""
    routes, blotter = ObserveRoutes(), BlotterCheck(plan.blotter) if plan.blotter else None
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, routes.quit_requested.set)

    def notify(text: str) -> None:
        if text != routes.notice:
            routes.notice = text
            echo(f"  ! {text}", "yellow")

    def on_key(command: TesterCommand) -> None:
        if command is TesterCommand.QUIT:
            routes.quit_requested.set()

    async with running_server(plan.settings, plan.token, routes.add_to) as server:
        observer = Observer(server.live, plan.options, notify)
        observer.tick()
        routes.run.set_result((observer, server))
        on_started(server)
        if plan.attended:
            listen_for_keys(on_key, KEYS_HELP)
        try:
            await _observe(observer, routes.quit_requested)
            if blotter is not None and not server.live.failure.done():
                notify(f"Export your blotter to {blotter.path}")
                wait_s = ATTENDED_BLOTTER_WAIT_S if plan.attended else plan.options.timeout_s
                result = await blotter.grade(server.live, [observer.client.comp_id], wait_s)
                observer.further_results.append(result)
        finally:
            observer.end("by a fault of the exchange", is_fault=True)
            routes.finished.set()
            show_unseen(observer.unseen)
            on_ended(observer.report())
        with suppress(TimeoutError):
            await asyncio.wait_for(routes.quit_requested.wait(), plan.linger_s)


async def _observe(observer: Observer, quit_requested: asyncio.Event) -> None:
    live, printer, ticks = observer.live, ObservedProgressPrinter(observer), 0
    while observer.end_reason is None:
        await asyncio.sleep(TICK_S)
        if live.failure.done():
            log.error("exchange_failed", exc_info=live.failure.result())
            return
        if quit_requested.is_set():
            observer.end("on request")
        elif not is_stopped(live.exchange):
            observer.tick()
            live.wakeup_timer.rearm()
        if not (ticks := (ticks + 1) % TICKS_PER_PRINT) or observer.end_reason:
            printer.show_changes()
