"""The journal: stores the exchange's state as it changes, and restores it after a crash.

The state is a set of keyed records, and each belongs to a `Persistent` component, such as the
engine or the FIX sessions. At the end of each slice of work, `commit` asks every component for its
changed records, and appends them to the write-ahead log as one entry. The slice's output is sent
only after that. Now and then, a checkpoint merges the log into SQLite and deletes the old log.

At start-up, the journal locks the directory, reads SQLite, and replays the rest of the log over it.
`attach` then gives each component its records. They hold state, not input, so no order is matched
again.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, Final

import msgspec
import structlog

from bumpex.config.settings import Settings
from bumpex.server.core.persistent import Persistent, RecordKey
from bumpex.server.journal import lock, manifest
from bumpex.server.journal.checkpoint import BLOCKS_PART, MESSAGES_PART
from bumpex.server.journal.checkpointer import Checkpointer
from bumpex.server.journal.database import JournalDatabase
from bumpex.server.journal.errors import DataDirError, JournalCorrupt, JournalWriteError
from bumpex.server.journal.message_store import JournalMessageStores, LoggedMessages
from bumpex.server.journal.reader import JournalContents, read_journal
from bumpex.server.journal.records import ClockRecord
from bumpex.server.journal.write_ahead_log import WriteAheadLog, drop_log_files

log = structlog.get_logger()

DATABASE_FILE = "journal.sqlite"
CLOCK_KEY: Final = "clock"
_encode: Final = msgspec.msgpack.Encoder().encode


class Journal:
    """Nothing is written until `attach` has restored all of the stored state."""

    def __init__(self, settings: Settings) -> None:
        assert settings.data_dir is not None
        self._folder = folder = settings.data_dir
        self.settings = settings
        self._database = JournalDatabase(folder / DATABASE_FILE, settings.sync)
        with self._translate_errors():
            folder.mkdir(parents=True, exist_ok=True)
            self._lock = lock.DataDirLock(folder)
        try:
            with self._translate_errors():
                has_manifest = manifest.check_manifest(folder, settings)
                self._load(read_journal(folder / DATABASE_FILE), has_manifest)
        except DataDirError:
            self._lock.close()
            raise

    def attach(
        self,
        components: Mapping[str, Persistent],
        clock: Callable[[], ClockRecord],
        is_live: bool = False,
    ) -> None:
        """Restores the components in the order given, if a state is stored, and starts writing.

        A live exchange leaves its checkpoints to a helper process.
        """
        components = {**components, BLOCKS_PART: self.message_stores}
        with self._translate_errors():
            if unknown := self._stored.keys() - components.keys():
                raise JournalCorrupt(f"it holds records of an unknown kind, {min(unknown)!r}")
            for name, component in components.items() if self.clock else ():
                try:
                    component.restore(self._stored.pop(name, {}))
                except (ValueError, LookupError, TypeError) as error:
                    raise JournalCorrupt(
                        f"its {name} records do not fit together ({error!r})"
                    ) from error
            manifest.write_manifest(self._folder, self.settings)
            self._lock.claim()
        self._database.open()  # Opening takes milliseconds, which no order should wait for.
        self._change_sources = [(name, component.changes) for name, component in components.items()]
        self._change_sources.append((MESSAGES_PART, self.message_stores.new_messages))
        self._read_clock = clock
        self.checkpointer.uses_helper = is_live

    def commit(self, always: bool = False) -> None:
        """Stores what has changed. With `always`, stores the clock even if nothing else has."""
        if failure := self._log.failure or self._database.failure:
            # The failed entry's messages are still buffered, and returning would send them.
            raise failure
        batch: dict[str, dict[RecordKey, object]] = {}
        for name, changes in self._change_sources:
            if (pairs := changes()) and (changed := dict(pairs)):
                batch[name] = changed
        if not (batch or always):
            return
        batch[CLOCK_KEY] = {0: self._read_clock()}
        self._log.append(_encode(batch))
        self._lock.record_last_id(self._log.last_id)
        self.checkpointer.on_commit(always)

    def erase(self) -> None:
        self.checkpointer.stop()
        self._log.rotate()
        for statement in ("BEGIN", "DELETE FROM state", "DELETE FROM sent"):
            self._database.execute(statement)
        self._database.commit_checkpoint(self._log.last_id)
        with suppress(OSError):  # Files that stay are ignored, and the next checkpoint drops them.
            drop_log_files(self._folder, self._log.last_id)
        self._start_empty([])

    def close(self) -> None:
        """Closes for good. A later write fails, since a standby may own the files by then."""
        closed = JournalWriteError(f"the journal in {self._folder} has been closed")
        self._log.failure = self._database.failure = closed
        self.checkpointer.stop()
        self._log.close()
        self._database.close()
        self._lock.close()

    def _start_empty(self, messages: list[LoggedMessages]) -> None:
        self.clock: ClockRecord | None = None
        """The stored market clock. None if nothing is stored."""
        self.message_stores = JournalMessageStores(self._database, messages)
        self.checkpointer = Checkpointer(
            self._database, self._log, self.message_stores, self.settings.fix.max_stored_bytes
        )
        self._stored: dict[str, dict[RecordKey, Any]] = {}

    def _load(self, stored: JournalContents, has_manifest: bool) -> None:
        self._log = WriteAheadLog(
            self._folder, self.settings.sync, stored.checkpoint_id, stored.log
        )
        self._start_empty(stored.messages)
        missing = self._lock.last_id - self._log.last_id
        if missing > 1:
            raise JournalCorrupt(
                f"the last {missing} entries are missing from its log. To go on without them, which"
                f" may lose acknowledged orders, delete the file {lock.FILE_NAME!r} there"
            )
        if missing == 1:
            # The lock file's id is raised after the write, so this entry had been complete.
            log.warning(
                "journal_torn",
                why="its last entry was cut short after it was stored, and is left out. What it"
                " held may have been sent",
            )
        if stored.components:
            if not has_manifest:
                raise JournalCorrupt(f"{manifest.FILE_NAME} is missing")
            if CLOCK_KEY not in stored.components:
                raise JournalCorrupt("its clock is missing")
            self.clock = msgspec.convert(stored.components.pop(CLOCK_KEY)[0], ClockRecord)
            self._stored = stored.components

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        try:
            yield
        except (JournalCorrupt, msgspec.DecodeError) as error:
            raise DataDirError(f"{self._folder} is damaged: {error}") from error
        except FileExistsError:
            raise DataDirError(f"{self._folder} is a file, not a directory") from None
        except OSError as error:
            raise DataDirError(
                f"cannot use {error.filename or self._folder}: {error.strerror}"
            ) from None
