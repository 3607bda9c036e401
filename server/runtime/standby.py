"""Waits, as the backup site, for the primary to release the data directory."""

import asyncio
import gc
from datetime import date

import structlog

from bumpex.config.settings import Settings
from bumpex.server.journal.errors import DataDirInUse
from bumpex.server.journal.journal import Journal
from bumpex.server.journal.manifest import ManifestWatcher
from bumpex.server.market.calendar import latest_full_trading_day

log = structlog.get_logger()

POLL_S = 0.02


async def wait_for_takeover(settings: Settings, stopping: asyncio.Event) -> Journal | None:
    """Returns the journal once a primary has used and released it, or None if stopped first.

    A conflicting config is refused as soon as it can be seen, not when the backup is needed.
    """
    assert settings.data_dir is not None
    latest_full_trading_day(date.today())  # This loads the holidays, ahead of the takeover.
    log.info("standing_by", data_dir=str(settings.data_dir))
    watcher = ManifestWatcher(settings.data_dir, settings)
    while not stopping.is_set():
        try:
            if watcher.check():
                # Loading makes no garbage, so the collector stays off until the exchange is ready.
                gc.disable()
                journal = Journal(settings)
                log.info("taking_over")
                return journal
        except DataDirInUse:
            gc.enable()
        await asyncio.sleep(POLL_S)
    return None
