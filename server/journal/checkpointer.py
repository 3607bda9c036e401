"""Decides when a checkpoint is written, and by which process.

A live exchange only starts a new log file, and asks a helper process to merge the earlier ones. The
helper starts with the first checkpoint, so a short run never pays for it. If it dies or falls
behind, the exchange writes that checkpoint itself, as it always does in virtual time.
"""

import structlog

from bumpex.server.journal.checkpoint import write_checkpoint
from bumpex.server.journal.checkpoint_process import CheckpointProcess
from bumpex.server.journal.database import JournalDatabase
from bumpex.server.journal.message_store import JournalMessageStores
from bumpex.server.journal.write_ahead_log import WriteAheadLog

log = structlog.get_logger()

CHECKPOINT_BYTES = 2 << 20
MAX_BACKLOG_BYTES = 32 << 20
"""If the log grows by this much during one checkpoint, the exchange stops waiting for it."""


class Checkpointer:
    def __init__(
        self,
        database: JournalDatabase,
        write_ahead_log: WriteAheadLog,
        message_stores: JournalMessageStores,
        max_sent_bytes: int,
    ) -> None:
        self.uses_helper = False
        self.helper: CheckpointProcess | None = None
        self.is_running = False
        """Whether the helper has a checkpoint in hand."""
        self._database = database
        self._log = write_ahead_log
        self._message_stores = message_stores
        self._max_sent_bytes = max_sent_bytes

    def on_commit(self, always_poll: bool) -> None:
        """Call once every change is in the log."""
        is_due = self._log.backlog_bytes >= CHECKPOINT_BYTES
        if not (is_due or always_poll):
            return
        try:
            if self.helper is not None and self.helper.has_answered():
                self.is_running = False
                self._message_stores.end_checkpoint()
            if is_due and self.uses_helper and not self.is_running:
                self.helper = self.helper or CheckpointProcess(self._database, self._max_sent_bytes)
                self.helper.request(self._begin())
                self.is_running = True
                return
        except OSError as error:
            self._replace_helper("checkpoint_helper_failed", str(error))
            return
        if is_due and not self.uses_helper:
            self.finish()
        elif self._log.backlog_bytes >= MAX_BACKLOG_BYTES:
            why = f"the log grew by {self._log.backlog_bytes >> 20} MiB during one checkpoint"
            self._replace_helper("checkpoint_helper_behind", why)

    def finish(self) -> None:
        """Merges the whole log, in this process."""
        self.stop()
        write_checkpoint(self._database, self._begin(), self._max_sent_bytes)
        self._message_stores.end_checkpoint()

    def stop(self) -> None:
        if self.helper is not None:
            self.helper.stop()
        self.helper, self.is_running = None, False

    def _begin(self) -> int:
        self._log.rotate()
        self._message_stores.begin_checkpoint()
        return self._log.last_id

    def _replace_helper(self, event: str, why: str) -> None:
        effect = "Nothing is lost. Orders wait while the exchange writes this checkpoint itself"
        log.warning(event, why=f"{why}. {effect}")
        self.finish()
