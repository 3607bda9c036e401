"""Starts an exchange for a run, and sees the run through to its report."""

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
from bumpex.server.testing.certify.api import Routes
from bumpex.server.testing.certify.attempt import Examiner
from bumpex.server.testing.certify.casefile import Case
from bumpex.server.testing.certify.progress import Progress, Wish
from bumpex.server.testing.certify.running import Run
from bumpex.server.testing.certify.sites import Sites
from bumpex.server.testing.certify.transcript import Transcript
from bumpex.server.testing.certify.venue import Venue
from bumpex.server.web.serving import Ready, running

log = structlog.get_logger()


@dataclass(frozen=True)
class Plan:
    settings: Settings
    client: SessionSettings
    cases: list[Case]
    token: str | None
    backup_port: int
    timeout_s: float
    linger_s: float
    attended: bool
    max_failures: int | None


async def carry_out(
    plan: Plan, started: Callable[[Ready], None], ended: Callable[[Examiner], None]
) -> Progress:
    """`ended` is called however the run ends, and before the API stops."""
    progress = Progress(plan.cases, terminal.Terminal(plan.cases).show)
    routes = Routes(progress)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, progress.ask, Wish.QUIT)
    with TemporaryDirectory(prefix="bumpex-certify-") as folder:
        # The backup site takes over from it.
        settings = plan.settings.model_copy(update={"data_dir": Path(folder)})
        async with running(settings, plan.token, routes.add_to) as ready:
            ready.live.failure.add_done_callback(
                lambda failure: _give_up(progress, failure.result())
            )
            with closing(Sites(ready, plan.backup_port)) as sites:
                transcript = Transcript(plan.client.comp_id, progress.tell)
                venue = Venue(ready.live, sites, plan.client, transcript)
                examiner = Examiner(venue, transcript, progress, plan.timeout_s)
                routes.examiner.set_result(examiner)
                started(ready._replace(services={**ready.services, "backup": sites.backup}))
                if plan.attended:
                    terminal.listen_for_keys(progress)
                try:
                    await Run(examiner, plan.attended, plan.max_failures).run()
                finally:
                    ended(examiner)
                await _linger(progress, plan.linger_s)
    return progress


def _give_up(progress: Progress, error: Exception) -> None:
    log.error("exchange_failed", exc_info=error)
    progress.ask(Wish.QUIT)


async def _linger(progress: Progress, seconds: float) -> None:
    """So that a driver learns of the end, and can fetch the report."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            while progress.wish is not Wish.QUIT:
                await asyncio.sleep(0.05)
