"""Starts an exchange with the certification routes, and runs the checklist against it."""

import asyncio
import signal
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import structlog

from bumpex.config.fix import SessionSettings
from bumpex.config.settings import Settings
from bumpex.server.testing.certify import terminal
from bumpex.server.testing.certify.attempt import CertificationContext
from bumpex.server.testing.certify.binary.transcript import BinaryCaseTranscript
from bumpex.server.testing.certify.checklist import Checklist
from bumpex.server.testing.certify.checklist_runner import ChecklistRunner
from bumpex.server.testing.certify.failover_endpoints import FailoverEndpoints
from bumpex.server.testing.certify.progress import CertificationProgress, TesterCommand
from bumpex.server.testing.certify.routes import CertificationRoutes
from bumpex.server.testing.certify.transcript import CaseTranscript
from bumpex.server.testing.certify.venue import CertificationVenue
from bumpex.server.testing.reconcile.blotter_check import BlotterCheck
from bumpex.server.web.lifecycle import RunningServer, running_server

log = structlog.get_logger()


@dataclass(frozen=True)
class CertificationPlan:
    settings: Settings
    client: SessionSettings
    checklist: Checklist
    token: str | None
    backup_port: int
    timeout_s: float
    linger_s: float
    attended: bool
    max_failures: int | None
    requires_coverage: bool
    drop_copy: SessionSettings | None
    firm_symbols: tuple[str, ...]
    blotter: BlotterCheck | None = None


async def run_certification(
    plan: CertificationPlan,
    on_started: Callable[[RunningServer], None],
    on_ended: Callable[[CertificationContext], None],
) -> None:
    """`on_ended` is called however the run ends, and before the API stops."""
    printer = terminal.ProgressPrinter(plan.checklist.selected)
    progress = CertificationProgress(plan.checklist, printer.show, plan.requires_coverage)
    routes = CertificationRoutes(progress)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(
            number, progress.submit_command, TesterCommand.QUIT
        )
    with TemporaryDirectory(prefix="bumpex-certify-") as folder:
        # A failover restarts the exchange from its journal, so the run needs a data directory.
        settings = plan.settings.model_copy(update={"data_dir": Path(folder)})
        async with running_server(settings, plan.token, routes.add_to) as server:
            server.live.failure.add_done_callback(
                lambda failure: _on_exchange_failure(progress, failure.result())
            )
            with closing(
                FailoverEndpoints(server, plan.backup_port, plan.client.dialect == "binary")
            ) as endpoints:
                context = _build_context(plan, server, endpoints, progress)
                routes.context.set_result(context)
                on_started(
                    server._replace(services={**server.services, "backup": endpoints.backup})
                )
                if plan.attended:
                    terminal.listen_for_keys(progress.submit_command)
                try:
                    await ChecklistRunner(
                        context, plan.attended, plan.max_failures, plan.blotter
                    ).run()
                finally:
                    on_ended(context)
                await _linger(progress, plan.linger_s)


def _build_context(
    plan: CertificationPlan,
    server: RunningServer,
    endpoints: FailoverEndpoints,
    progress: CertificationProgress,
) -> CertificationContext:
    def context_for(client: SessionSettings, notify: Callable[[str], None]) -> CertificationContext:
        transcript_type = BinaryCaseTranscript if client.dialect == "binary" else CaseTranscript
        transcript = transcript_type(client.comp_id, notify)
        venue = CertificationVenue(server.live, endpoints, client, transcript, plan.firm_symbols)
        return CertificationContext(venue, transcript, progress, plan.timeout_s)

    context = context_for(plan.client, progress.post_notice)
    if plan.drop_copy is not None:
        # The trading session's transcript already posts a notice of each refused Logon.
        context.drop_copy = context_for(plan.drop_copy, lambda notice: None)
        context.transcript.partner_comp_id = plan.drop_copy.comp_id
    return context


def _on_exchange_failure(progress: CertificationProgress, error: Exception) -> None:
    log.error("exchange_failed", exc_info=error)
    progress.submit_command(TesterCommand.QUIT)


async def _linger(progress: CertificationProgress, seconds: float) -> None:
    """Keeps the API up, so that a driver can see that the run has ended and fetch the report."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            while progress.pending_command is not TesterCommand.QUIT:
                await asyncio.sleep(0.05)
