"""Chooses each session's FIX version. The nearest stands in for one that the gateway lacks."""

from collections.abc import Iterable, Iterator

from bumpex.initiator import APPL_VER_IDS, begin_string
from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.scenarios.recording.events import RecordedEvent, RecordedMessage

_FIXT_VERSIONS = {"2": "4.2", "3": "4.2", "4": "4.2", "5": "4.4", "6": "4.4"} | {
    appl_ver_id: version for version, appl_ver_id in APPL_VER_IDS.items()
}
"""The version to replay in, by ApplVerID. Any other is taken as 5.0 SP2."""
_FIXT_HEADER_TAGS = (1128, 1129, 1156)
_FIX42_REPORT_TAGS, _LATER_REPORT_TAGS = (39, 41, 150, 151, 434), (851,)
"""What the stand-in has in a report or a cancel reject, and an older version may not."""


def choose_versions(
    events: Iterable[RecordedEvent], remarks: Remarks
) -> Iterator[tuple[RecordedEvent, str | None]]:
    """Yields each message with its session's version, as a scenario's `fix` names it."""
    versions: dict[str, str] = {}
    for event in events:
        if not isinstance(event, RecordedMessage):
            yield event, None
            continue
        logged = event.tags.get(8, "FIX.4.2")
        if (version := versions.get(event.session)) is None:
            version = versions[event.session] = _nearest_version(logged, event.tags)
        if begin_string(version) != logged:
            remarks.add(f"FIX.{version} stands in for {logged}", event.session)
            _translate(event, version)
        elif version in APPL_VER_IDS:
            _adapt_fixt(event, version, remarks)
        yield event, version


def _nearest_version(logged: str, tags: dict[int, str]) -> str:
    if logged.startswith("FIXT"):
        return _FIXT_VERSIONS.get(tags.get(1137, tags.get(1128, "")), "5.0SP2")
    if logged.startswith("FIX.5"):
        return "5.0SP2"
    return "4.2" if logged <= "FIX.4.2" else "4.4"


def _translate(message: RecordedMessage, version: str) -> None:
    tags = message.tags
    _remove_fixt_header(message)
    if not message.inbound and tags[35] in ("8", "9"):
        newer = _FIX42_REPORT_TAGS if version == "4.2" else _LATER_REPORT_TAGS
        message.ignored_tags = tuple(tag for tag in newer if tag not in tags)
        if version != "4.2" and 20 in tags:  # ExecTransType went out with FIX 4.3.
            message.ignored_tags += (20,)
    elif tags[35] in ("D", "F", "G") and 60 not in tags and 52 in tags:
        message.pairs.append((60, tags[52]))  # TransactTime is required since FIX 4.2.


def _adapt_fixt(message: RecordedMessage, version: str, remarks: Remarks) -> None:
    """Leaves uncompared what another venue's FIX 5.0 may have, and the gateway's never has."""
    tags = message.tags
    if (logged := tags.get(1137, APPL_VER_IDS[version])) != APPL_VER_IDS[version]:
        remarks.add(f"FIX.{version} stands in for 1137={logged[:20]}", message.session)
    if message.inbound:
        return
    _remove_fixt_header(message)
    if 20 in tags:
        message.ignored_tags += (20,)
    if 65 in tags:  # The gateway writes most suffixes into Symbol (55).
        message.ignored_tags += (55, 65)


def _remove_fixt_header(message: RecordedMessage) -> None:
    message.pairs = [pair for pair in message.pairs if pair[0] not in _FIXT_HEADER_TAGS]
    for tag in _FIXT_HEADER_TAGS:
        message.tags.pop(tag, None)
