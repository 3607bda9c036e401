"""Lets FIX 4.2 or 4.4 stand in for a version that the gateway does not speak."""

from collections.abc import Iterable, Iterator

from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.scenarios.recording.events import RecordedEvent, RecordedMessage

_FIX42, _FIX44 = "FIX.4.2", "FIX.4.4"
_APPL_VER_IDS_TO_FIX42 = ("2", "3", "4")
_FIXT_HEADER_TAGS = (1128, 1129, 1156)
_NEWER_REPORT_TAGS = {_FIX42: (39, 41, 150, 151, 434), _FIX44: (851,)}
"""What the stand-in has in a report or a cancel reject, and an older version may not."""


def translate_versions(
    events: Iterable[RecordedEvent], remarks: Remarks
) -> Iterator[RecordedEvent]:
    """Afterwards a session's messages all have the tag 8 with which it will log on."""
    versions: dict[str, str] = {}
    for event in events:
        if isinstance(event, RecordedMessage):
            logged = event.tags.get(8, _FIX42)
            if (version := versions.get(event.session)) is None:
                version = versions[event.session] = _nearest_version(logged, event.tags)
            if version != logged:
                remarks.add(f"{version} stands in for {logged}", event.session)
                _translate(event, version)
            event.tags[8] = version
        yield event


def _nearest_version(begin_string: str, tags: dict[int, str]) -> str:
    if begin_string.startswith("FIXT"):
        return _FIX42 if tags.get(1137, tags.get(1128)) in _APPL_VER_IDS_TO_FIX42 else _FIX44
    return _FIX42 if begin_string <= _FIX42 else _FIX44


def _translate(message: RecordedMessage, version: str) -> None:
    tags = message.tags
    message.pairs = [pair for pair in message.pairs if pair[0] not in _FIXT_HEADER_TAGS]
    for tag in _FIXT_HEADER_TAGS:
        tags.pop(tag, None)
    if not message.inbound and tags[35] in ("8", "9"):
        message.ignored_tags = tuple(tag for tag in _NEWER_REPORT_TAGS[version] if tag not in tags)
        if version == _FIX44 and 20 in tags:  # ExecTransType went out with FIX 4.3.
            message.ignored_tags += (20,)
    elif tags[35] in ("D", "F", "G") and 60 not in tags and 52 in tags:
        message.pairs.append((60, tags[52]))  # TransactTime is required since FIX 4.2.
