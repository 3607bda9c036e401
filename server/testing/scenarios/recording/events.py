"""A recording: FIX messages, operator actions, and the settings that are known from the source."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from bumpex.gateway.wire.tags import LENGTH_TAG_OF
from bumpex.server.testing.fix_logs.remarks import Remarks
from bumpex.server.testing.reports.results import is_secret
from bumpex.server.testing.scenarios.tag_value import FixPairs

type YamlMapping = dict[str, Any]


@dataclass(slots=True)
class RecordedAction:
    """A step other than `send`, or than the `expect` of a recorded message."""

    time_ns: int | None
    step: str
    values: YamlMapping


@dataclass(slots=True)
class RecordedMessage:
    time_ns: int | None
    session: str
    inbound: bool
    """True for a message from the client to the exchange."""
    pairs: FixPairs
    tags: dict[int, str]
    location: str
    """What a remark calls it, such as `fix.log:12`."""
    ignored_tags: tuple[int, ...] = ()
    """Tags in which a replay is sure to differ, because something stands in for the original."""

    @classmethod
    def from_pairs(
        cls, time_ns: int | None, session: str, inbound: bool, pairs: FixPairs, location: str
    ) -> RecordedMessage:
        return cls(time_ns, session, inbound, pairs, dict(reversed(pairs)), location)


type RecordedEvent = RecordedMessage | RecordedAction


@dataclass
class SessionRecording:
    events: Iterable[RecordedEvent]
    """They can be read once."""
    remarks: Remarks
    size: int
    """The most events that there may be, for a progress bar."""
    is_live: bool = False
    """A live recording has the operator's actions. A log has only their effects."""
    profile: str | None = None
    """None if the exchange is not Bumpex, as far as its CompID shows."""
    delay_us: int | None = None
    empty: bool | None = None
    """Whether the market had no simulated liquidity, or None if the source does not say."""
    sessions: dict[str, YamlMapping] = field(default_factory=dict)
    symbols: dict[str, YamlMapping] = field(default_factory=dict)
    """The settings of each symbol, as far as the source gives them."""
    client_only: frozenset[str] = frozenset()
    """The sessions of which the source has nothing that the exchange sent."""
    exchange_only: frozenset[str] = frozenset()
    """The sessions of which the source has nothing that the client sent."""


def without_secrets(pairs: FixPairs, location: str, remarks: Remarks) -> FixPairs:
    """Removes passwords, with their length fields. A Logon needs no remark, as none is replayed."""
    secrets = {tag for tag, value in pairs if is_secret(tag, value)}
    if not secrets:
        return pairs
    if (35, "A") not in pairs:
        remarks.add("a field that may hold a password is left out", location)
    secrets |= {LENGTH_TAG_OF[tag] for tag in secrets & LENGTH_TAG_OF.keys()}
    return [pair for pair in pairs if pair[0] not in secrets]
