"""Turns FIX logs into a recording: finds the exchange's side, and selects the messages."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

from bumpex.config.loader import load_profile, profile_names
from bumpex.config.settings import MAX_SESSIONS
from bumpex.config.text_files import InputFileError
from bumpex.engine.symbology import canonical_symbol
from bumpex.server.testing.fix_logs.reader import (
    REQUEST_TYPES,
    LoggedMessage,
    ProgressCallback,
    read_fix_logs,
)
from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.scenarios.recording.events import (
    RecordedMessage,
    SessionRecording,
    without_secrets,
)
from bumpex.server.testing.scenarios.recording.survey import symbol_of
from bumpex.server.testing.scenarios.recording.temporary_storage import (
    DiskBackedDict,
    TemporaryList,
)
from bumpex.server.testing.scenarios.tag_value import FixPairs

_REPORT_TYPES = ("8", "9")
_MAX_NAMES_SHOWN = 10

type _SpooledMessage = tuple[int | None, str, str, FixPairs, str]
"""Its time, sender, target, fields and location."""


def record_logs(
    paths: Sequence[Path],
    exchange: str | None,
    symbols: Sequence[str],
    on_progress: ProgressCallback,
    cleanup: ExitStack,
) -> SessionRecording:
    """Reads the logs once, so that they may be pipes."""
    remarks, spool = Remarks(), TemporaryList[_SpooledMessage](cleanup)
    links = _CompIdLinks(symbols)
    for message in read_fix_logs(paths, remarks, on_progress):
        tags = message.tags
        if exchange in (None, tags[49], tags[56]):
            links.add(message)
            pairs = without_secrets(message.pairs, message.location, remarks)
            spool.append((message.time_ns, tags[49], tags[56], pairs, message.location))
        else:
            remarks.add(f"left out, because it is not from or to {exchange}", message.location)
    if not spool:
        raise InputFileError(f"--exchange: no message is from or to {exchange}")
    exchange = exchange or links.find_exchange(paths[0], remarks)
    messages = _with_direction(spool, exchange, remarks)
    if symbols:
        messages = _select_symbols(messages, symbols, remarks, cleanup)
    senders = {sender for sender, target in links.pairs if target == exchange}
    targets = {target for sender, target in links.pairs if sender == exchange}
    profiles = (name for name in profile_names() if load_profile(name)["comp_id"] == exchange)
    return SessionRecording(
        messages,
        remarks,
        len(spool),
        profile=min(profiles, key=len, default=None),
        client_only=frozenset(senders - targets),
        exchange_only=frozenset(targets - senders),
    )


class _CompIdLinks:
    """Who sends to whom."""

    def __init__(self, symbols: Sequence[str]) -> None:
        self._symbols = set(map(canonical_symbol, symbols))
        self.pairs: set[tuple[str, str]] = set()
        self._order_targets: set[str] = set()
        self._report_senders: set[str] = set()

    def add(self, message: LoggedMessage) -> None:
        tags = message.tags
        self.pairs.add((tags[49], tags[56]))
        if len(self.pairs) > 2 * MAX_SESSIONS:
            raise InputFileError(
                f"{message.location}: a scenario may have {MAX_SESSIONS:,} sessions;"
                " choose one exchange with --exchange, or give fewer logs"
            )
        if self._symbols and self._symbols.isdisjoint(_symbol_names(tags)):
            return
        if tags[35] in REQUEST_TYPES:
            self._order_targets.add(tags[56])
        elif tags[35] in _REPORT_TYPES:
            self._report_senders.add(tags[49])

    def find_exchange(self, path: Path, remarks: Remarks) -> str:
        found = sorted(self._order_targets or self._report_senders)
        if len(found) > 1:
            names = ", ".join(found[:_MAX_NAMES_SHOWN])
            raise InputFileError(f"{path}: orders go to {names}; choose one with --exchange")
        if not found and self._symbols:
            raise _no_such_symbol(sorted(self._symbols))
        if not found:
            problem = f"{path}: it has no order and no report, so there is nothing to replay"
            raise InputFileError("\n".join([problem, *remarks.lines()]))
        return found[0]


def _with_direction(
    spool: Iterable[_SpooledMessage], exchange: str, remarks: Remarks
) -> Iterator[RecordedMessage]:
    for time_ns, sender, target, pairs, location in spool:
        if exchange in (sender, target):
            inbound = sender != exchange
            session = sender if inbound else target
            yield RecordedMessage.from_pairs(time_ns, session, inbound, pairs, location)
        else:
            remarks.add(f"left out, because it is not from or to {exchange}", location)


def _select_symbols(
    messages: Iterable[RecordedMessage],
    symbols: Sequence[str],
    remarks: Remarks,
    cleanup: ExitStack,
) -> Iterator[RecordedMessage]:
    """A message without a symbol, such as a cancel reject, goes with the request that it names."""
    chosen = {canonical_symbol(each): each for each in symbols}
    unseen, requests = dict(chosen), DiskBackedDict[bool](cleanup)
    for message in messages:
        tags, session = message.tags, message.session
        if 55 in tags:
            names = _symbol_names(tags) & chosen.keys()
            is_chosen = bool(names)
            for name in names:
                unseen.pop(name, None)
        elif tags[35] in ("3", "j") and 45 in tags:
            is_chosen = bool(requests.get(f"{session} 34={tags[45]}"))
        else:
            ids = (tags[tag] for tag in (11, 41, 379) if tag in tags)
            is_chosen = 11 not in tags or any(requests.get(f"{session} 11={id_}") for id_ in ids)
        if not is_chosen:
            remarks.add("left out by --symbol", message.location)
            continue
        if 11 in tags:
            requests[f"{session} 11={tags[11]}"] = True
            if message.inbound:
                requests[f"{session} 34={tags.get(34)}"] = True
        yield message
    if len(unseen) == len(chosen):
        raise _no_such_symbol(symbols)
    for symbol in unseen.values():
        remarks.add("--symbol names it, but no message is about it", symbol)


def _symbol_names(tags: dict[int, str]) -> set[str]:
    """--symbol may give a symbol with its SymbolSfx, or without it to take every suffix."""
    return {canonical_symbol(each) for each in {symbol_of(tags), tags.get(55, "")}}


def _no_such_symbol(symbols: Sequence[str]) -> InputFileError:
    return InputFileError(f"--symbol: no message is about {' or '.join(symbols)}")
