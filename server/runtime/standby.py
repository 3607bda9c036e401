"""A backup site waits for the primary to die."""

import asyncio
import gc

import structlog

from bumpex.config.settings import Settings
from bumpex.server.journal.errors import DataDirInUse
from bumpex.server.journal.journal import Journal
from bumpex.server.journal.manifest import ManifestWatcher

log = structlog.get_logger()

POLL_S = 0.02


async def wait_for_takeover(settings: Settings, stopping: asyncio.Event) -> Journal | None:
    """Returns once a primary has used the directory and holds it no more, or None if stopped.

    A conflicting config is refused as soon as it can be seen, not when the backup is needed.
    """
    assert settings.data_dir is not None
    log.info("standing_by", data_dir=str(settings.data_dir))
    watcher = ManifestWatcher(settings.data_dir, settings)
    while not stopping.is_set():
        try:
            if watcher.check():
                gc.disable()  # Until the exchange is ready: reading makes no garbage.
                journal = Journal(settings)
                log.info("taking_over")
                return journal
        except DataDirInUse:
            gc.enable()
        await asyncio.sleep(POLL_S)
    return None
