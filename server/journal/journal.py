"""Stores each slice of the exchange's work as one entry, and puts the state back after a crash."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Final

import msgspec
import structlog

from bumpex.config.settings import Settings
from bumpex.server.core.part import Key, Part
from bumpex.server.core.spare_time import SpareTime
from bumpex.server.journal import lock, manifest
from bumpex.server.journal.database import CHECKPOINT_COMMITS, Database
from bumpex.server.journal.errors import CannotStore, Damaged, Unusable
from bumpex.server.journal.folding import Snapshot
from bumpex.server.journal.log import Log
from bumpex.server.journal.reading import Stored, read_journal
from bumpex.server.journal.records import ClockRecord
from bumpex.server.journal.sent import SentMessages

log = structlog.get_logger()

FILE = "journal.sqlite"
CLOCK: Final = "clock"
STEP_NS: Final = 250_000
"""About the longest that a step of folding, a block of sent messages or a checkpoint takes."""
_encode: Final = msgspec.msgpack.Encoder().encode


class Journal:
    """It writes nothing until `attach` has found that all of the stored state can be taken up."""

    def __init__(self, settings: Settings) -> None:
        assert settings.data_dir is not None
        self._folder = folder = settings.data_dir
        self._settings = settings
        self._database = Database(folder / FILE, settings.sync)
        with self._refusing():
            folder.mkdir(parents=True, exist_ok=True)
            self._lock = lock.Lock(folder)
        try:
            with self._refusing():
                described = manifest.check_manifest(folder, settings)
                self._take_up(read_journal(folder / FILE), described)
        except Unusable:
            self._lock.close()
            raise

    def attach(
        self, parts: Mapping[str, Part], clock: Callable[[], ClockRecord], idle_tasks: SpareTime
    ) -> None:
        """Gives each part its stored records, if there is a stored state, in the order given."""
        parts = {**parts, "sent": self.sent}
        with self._refusing():
            if unknown := self._stored.keys() - parts.keys():
                raise Damaged(f"it holds records of an unknown kind, {min(unknown)!r}")
            for name, part in parts.items() if self.clock else ():
                try:
                    part.restore(self._stored.pop(name, {}))
                except (ValueError, LookupError, TypeError) as error:
                    raise Damaged(f"its {name} records do not fit together ({error!r})") from error
            manifest.write_manifest(self._folder, self._settings)
            self._lock.claim()
        self._database.open()  # It takes milliseconds, which no order should wait for.
        self._parts = [(name, part.changes) for name, part in parts.items()]
        self._read_clock = clock
        self._idle_tasks = idle_tasks

    def commit(self, always: bool = False) -> None:
        """Stores what has changed. With `always`, stores the clock even if nothing else has."""
        if failure := self._log.failure or self._database.failure:
            # The failed entry's messages still wait, and returning would let them go.
            raise failure
        batch: dict[str, dict[Key, object]] = {}
        records = 1
        for name, changes in self._parts:
            if (found := changes()) and (changed := dict(found)):
                batch[name] = changed
                records += len(changed)
        if not (batch or always):
            return
        batch[CLOCK] = {0: self._read_clock()}
        entry = _encode(batch)
        self._log.append(entry)
        self._lock.mark(self._log.last_id)
        if self.snapshot.add(entry, records):
            self._idle_tasks.want(self.snapshot.step, STEP_NS)
            self.snapshot.keep_up(records)
        if self.sent.full:
            self._idle_tasks.want(self.sent.step, STEP_NS)
            self.sent.keep_up()
        if self._database.commits >= CHECKPOINT_COMMITS and not self._settings.sync:
            self._idle_tasks.want(self._database.checkpoint, STEP_NS)

    def erase(self) -> None:
        self._log.start_file()
        self._database.begin()
        for table in ("state", "sent"):
            self._database.run(f"DELETE FROM {table}")
        self._database.mark_folded(self._log.last_id)
        self._log.drop_earlier_files()
        self._start_empty()

    def close(self) -> None:
        """It is final: the files would reopen at their next use, when they may be a standby's."""
        closed = CannotStore(f"the journal in {self._folder} has been closed")
        self._log.failure = self._database.failure = closed
        self._log.close()
        self._database.close()
        self._lock.close()

    def _start_empty(self) -> None:
        self.clock: ClockRecord | None = None
        """The stored market clock. None if nothing is stored."""
        self.sent = SentMessages(self._database, self._settings.fix.max_stored_bytes)
        self.snapshot = Snapshot(self._database, self._log)
        self._stored: dict[str, dict[Key, Any]] = {}

    def _take_up(self, stored: Stored, described: bool) -> None:
        self._log = Log(self._folder, self._settings.sync, stored.folded_id, stored.log)
        self._start_empty()
        for entry, records in zip(stored.log.entries, stored.sizes, strict=True):
            self.snapshot.add(entry, records)
        missing = self._lock.last_id - self._log.last_id
        if missing > 1:
            raise Damaged(
                f"the last {missing} entries are missing from its log. To go on without them, which"
                f" may lose acknowledged orders, delete the file {lock.NAME!r} there"
            )
        if missing == 1:
            # The count is raised after the write, so this entry was whole once.
            log.warning(
                "journal_torn",
                why="its last entry was cut short after it was stored, and is left out. What it"
                " held may have been sent",
            )
        if stored.parts:
            if not described:
                raise Damaged(f"{manifest.NAME} is missing")
            if CLOCK not in stored.parts:
                raise Damaged("its clock is missing")
            self.clock = msgspec.convert(stored.parts.pop(CLOCK)[0], ClockRecord)
            self._stored = stored.parts

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except (Damaged, msgspec.DecodeError) as error:
            raise Unusable(f"{self._folder} is damaged: {error}") from error
        except FileExistsError:
            raise Unusable(f"{self._folder} is a file, not a directory") from None
        except OSError as error:
            raise Unusable(
                f"cannot use {error.filename or self._folder}: {error.strerror}"
            ) from None
