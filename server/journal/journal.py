"""The journal: stores the exchange's state as it changes, and restores it after a crash.

The state is a set of keyed records, and each belongs to a `Persistent` component, such as the
engine or the FIX sessions. At the end of each slice of work, `commit` asks every component for its
changed records, and appends them to the write-ahead log as one entry. The slice's output is sent
only after that. In idle time, the checkpointer merges the log into SQLite and deletes the old log.

At start-up, the journal locks the directory, reads SQLite, and replays the rest of the log over it.
`attach` then gives each component its records. They hold state, not input, so no order is matched
again.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Final

import msgspec
import structlog

from bumpex.config.settings import Settings
from bumpex.server.core.idle_tasks import IdleTasks
from bumpex.server.core.persistent import Persistent, RecordKey
from bumpex.server.journal import lock, manifest
from bumpex.server.journal.checkpoint import Checkpointer
from bumpex.server.journal.database import WAL_CHECKPOINT_COMMITS, JournalDatabase
from bumpex.server.journal.errors import DataDirError, JournalCorrupt, JournalWriteError
from bumpex.server.journal.message_store import JournalMessageStores
from bumpex.server.journal.reader import JournalContents, read_journal
from bumpex.server.journal.records import ClockRecord
from bumpex.server.journal.write_ahead_log import WriteAheadLog

log = structlog.get_logger()

DATABASE_FILE = "journal.sqlite"
CLOCK_KEY: Final = "clock"
STEP_NS: Final = 250_000
"""About the longest that a checkpoint step, a block of messages or a SQLite WAL merge takes."""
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
        idle_tasks: IdleTasks,
    ) -> None:
        """Restores the components in the order given, if a state is stored, and starts writing."""
        components = {**components, "sent": self.message_stores}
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
        self._read_clock = clock
        self._idle_tasks = idle_tasks

    def commit(self, always: bool = False) -> None:
        """Stores what has changed. With `always`, stores the clock even if nothing else has."""
        if failure := self._log.failure or self._database.failure:
            # The failed entry's messages are still buffered, and returning would send them.
            raise failure
        batch: dict[str, dict[RecordKey, object]] = {}
        records = 1
        for name, changes in self._change_sources:
            if (pairs := changes()) and (changed := dict(pairs)):
                batch[name] = changed
                records += len(changed)
        if not (batch or always):
            return
        batch[CLOCK_KEY] = {0: self._read_clock()}
        entry = _encode(batch)
        self._log.append(entry)
        self._lock.record_last_id(self._log.last_id)
        if self.checkpointer.add(entry, records):
            self._idle_tasks.add(self.checkpointer.step, STEP_NS)
            self.checkpointer.limit_backlog(records)
        if self.message_stores.full_stores:
            self._idle_tasks.add(self.message_stores.step, STEP_NS)
            self.message_stores.limit_backlog()
        if self._database.commits >= WAL_CHECKPOINT_COMMITS and not self.settings.sync:
            self._idle_tasks.add(self._database.checkpoint_wal, STEP_NS)

    def erase(self) -> None:
        self._log.rotate()
        self._database.begin()
        for table in ("state", "sent"):
            self._database.execute(f"DELETE FROM {table}")
        self._database.commit_checkpoint(self._log.last_id)
        self._log.drop_earlier_files()
        self._start_empty()

    def close(self) -> None:
        """Closes for good. A later write fails, since a standby may own the files by then."""
        closed = JournalWriteError(f"the journal in {self._folder} has been closed")
        self._log.failure = self._database.failure = closed
        self._log.close()
        self._database.close()
        self._lock.close()

    def _start_empty(self) -> None:
        self.clock: ClockRecord | None = None
        """The stored market clock. None if nothing is stored."""
        self.message_stores = JournalMessageStores(
            self._database, self.settings.fix.max_stored_bytes
        )
        self.checkpointer = Checkpointer(self._database, self._log)
        self._stored: dict[str, dict[RecordKey, Any]] = {}

    def _load(self, stored: JournalContents, has_manifest: bool) -> None:
        self._log = WriteAheadLog(
            self._folder, self.settings.sync, stored.checkpoint_id, stored.log
        )
        self._start_empty()
        for entry, records in zip(stored.log.entries, stored.record_counts, strict=True):
            self.checkpointer.add(entry, records)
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
