"""Stores each slice of the exchange's work as one entry, and puts the state back after a crash."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from zlib import crc32

import msgspec
import structlog

from bumpex.config.settings import Settings
from bumpex.server.exchange.part import Key, Part
from bumpex.server.journal import lock, manifest
from bumpex.server.journal.database import Damaged, Database
from bumpex.server.journal.errors import Unusable
from bumpex.server.journal.folding import Snapshot
from bumpex.server.journal.reading import read_journal
from bumpex.server.journal.sent import SentMessages

log = structlog.get_logger()

FILE = "journal.sqlite"
CLOCK = "clock"
_encode = msgspec.msgpack.Encoder().encode


class ClockRecord(msgspec.Struct, array_like=True, gc=False):
    time_ns: int
    speed: float
    follows_wall_clock: bool


class Journal:
    """It writes nothing until `attach` has found that all of the stored state can be taken up."""

    def __init__(self, settings: Settings) -> None:
        assert settings.data_dir is not None
        self._folder = folder = settings.data_dir
        self._settings = settings
        self._database = Database(folder / FILE, settings.sync)
        self._last_id = 0
        self._start_empty()
        with self._refusing():
            folder.mkdir(parents=True, exist_ok=True)
            self._lock = lock.Lock(folder)
        try:
            with self._refusing():
                self._read(manifest.check_manifest(folder, settings))
        except Unusable:
            self._lock.close()
            raise

    def attach(self, parts: Mapping[str, Part], clock: Callable[[], ClockRecord]) -> None:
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
        self._parts = [(name, part.changes) for name, part in parts.items()]
        self._read_clock = clock

    def commit(self, always: bool = False) -> None:
        """Stores what has changed. With `always`, stores the clock even if nothing else has."""
        if self._database.failure is not None:
            # The failed entry's messages still wait, and returning would let them go.
            raise self._database.failure
        batch: dict[str, dict[Key, object]] = {}
        records = 1
        for name, changes in self._parts:
            if (found := changes()) and (changed := dict(found)):
                batch[name] = changed
                records += len(changed)
        if not (batch or always):
            return
        batch[CLOCK] = {0: self._read_clock()}
        data, snapshot = _encode(batch), self.snapshot
        self._last_id += 1
        self._database.run("INSERT INTO log VALUES (?, ?, ?)", (self._last_id, crc32(data), data))
        self._database.commit()
        self._lock.mark(self._last_id)
        snapshot.add(self._last_id, data, records)
        if snapshot.has_work:
            snapshot.keep_up(records)

    def erase(self) -> None:
        """Forgets the state, at the moment that the next entry is stored."""
        self._database.begin()
        for table in ("log", "state", "sent"):
            self._database.run(f"DELETE FROM {table}")
        self._start_empty()

    def close(self) -> None:
        self._database.close()
        self._lock.close()

    def _start_empty(self) -> None:
        self.clock: ClockRecord | None = None
        """The stored market clock. None if nothing is stored."""
        self.sent = SentMessages(self._database, self._settings.fix.max_stored_bytes)
        self.snapshot = Snapshot(self._database)
        self._stored: dict[str, dict[Key, Any]] = {}

    def _read(self, described: bool) -> None:
        stored = read_journal(self._folder / FILE)
        for entry in stored.log:
            self.snapshot.add(*entry)
            self._last_id = entry.id
        missing = self._lock.last_id - self._last_id
        if missing > 1:
            raise Damaged(
                f"the last {missing} entries are missing from {FILE}. To go on without them, which"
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
            if not stored.log or CLOCK not in stored.parts:
                raise Damaged("its log is missing")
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
