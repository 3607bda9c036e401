"""The FIX sessions and their messages, as the API shows them."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from typing import Literal

from bumpex.config.field_types import NS_PER_S
from bumpex.gateway.binary import message_text
from bumpex.gateway.binary.codes import PROTOCOL_VERSION
from bumpex.gateway.dictionary.tag_names import message_name, tag_name
from bumpex.gateway.dictionary.versions import APPL_VERSIONS
from bumpex.gateway.session.events import LogonRejected, MessageReceived
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire import tags
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.message import ParsedMessage, parse_message
from bumpex.server.control.operation import OperationRefused
from bumpex.server.control.session_operation import require_session
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.exchange.fix_gateway import SELF_TRADE_CODES, TIMESTAMP_DECIMALS
from bumpex.server.exchange.message_window import MessageEvent

Direction = Literal["in", "out"]
_SELF_TRADE_NAMES = {code: name for name, code in SELF_TRADE_CODES.items()}
_PRECISION_NAMES = {decimals: name for name, decimals in TIMESTAMP_DECIMALS.items()}


@dataclass(slots=True)
class SessionState:
    comp_id: str
    dialect: Literal["standard", "pillar", "binary"]
    state: Literal["logged_on", "logged_out", "locked_out"]
    version: str | None
    peer: str | None
    heartbeat_s: int | None
    next_in: int
    next_out: int
    messages_in: int
    messages_out: int
    logons: int
    rejects: int
    drop_copy: bool
    mpids: list[str]
    cancel_on_disconnect: str
    priority_updates: bool
    self_trade: str
    faults: list[str]
    last_ending: str | None
    appl_version: str | None
    """The version that a FIXT.1.1 session carries, such as "FIX.5.0SP2"."""
    unknown_tags: str
    daily_reset: bool
    timestamp_precision: str


def session_view(session: FixSession) -> SessionState:
    protocol, counts, now_ns = session.protocol, session.counts, session.clock.now_ns()
    spec, locked = session.spec, session.lockout.seconds_left(now_ns)
    version = PROTOCOL_VERSION if spec.is_binary else session.version.value
    return SessionState(
        comp_id=session.comp_id,
        dialect="binary" if spec.is_binary else "pillar" if session.is_pillar else "standard",
        state="logged_on" if protocol else "locked_out" if locked else "logged_out",
        version=version.decode() if protocol or session.next_in > 1 else None,
        peer=protocol.link.peer if protocol else None,
        heartbeat_s=protocol.heartbeats.interval_s if protocol else None,
        next_in=session.next_in,
        next_out=session.next_out,
        messages_in=counts.messages_in,
        messages_out=counts.messages_out,
        logons=counts.logons,
        rejects=counts.rejects,
        drop_copy=session.spec.is_drop_copy,
        mpids=list(session.spec.mpids),
        cancel_on_disconnect=session.day_settings.cancel_on_disconnect.name.lower(),
        priority_updates=session.day_settings.priority_updates,
        self_trade=_SELF_TRADE_NAMES[session.day_settings.self_trade],
        faults=session.faults.active_names(now_ns),
        last_ending=session.last_disconnect_reason,
        appl_version=APPL_VERSIONS.get(session.appl_ver_id),
        unknown_tags=(
            "echo" if spec.echoes_own_tags else "ignore" if spec.accepts_own_tags else "reject"
        ),
        daily_reset=spec.daily_reset,
        timestamp_precision=_PRECISION_NAMES[spec.timestamp_decimals],
    )


def sessions_view(exchange: Exchange) -> list[SessionState]:
    return [session_view(each) for each in exchange.acceptor.sessions.values()]


@dataclass(slots=True)
class RefusedLogon:
    time: str
    comp_id: str
    peer: str
    reason: str


def refused_logon_view(event: LogonRejected) -> RefusedLogon:
    return RefusedLogon(_iso_time(event.wall_ns), event.comp_id, event.peer, event.reason)


def refused_logons_view(exchange: Exchange) -> list[RefusedLogon]:
    history = exchange.fix.message_history
    history.drain()
    return [refused_logon_view(each) for each in history.refusals]


def read_message_log(exchange: Exchange, comp_id: str) -> tuple[str, Generator[bytes]]:
    """Returns the name of a session's log file, and its contents in chunks."""
    history = exchange.fix.message_history
    log = history.logs.get(require_session(exchange, comp_id).comp_id)
    if log is None:
        raise OperationRefused("session", "no logs are kept, because fix.max_log_bytes is 0", 404)
    history.drain()
    return log.file_name, log.read()


@dataclass(slots=True)
class NamedField:
    tag: int
    """0 in a binary message, whose fields have only names."""
    name: str | None
    value: str


@dataclass(slots=True)
class FixMessage:
    id: int
    time: str
    time_ns: int
    session: str
    connection: int
    direction: Direction
    msg_type: str
    name: str | None
    seq: int | None
    text: str
    fault: str
    fields: list[NamedField]
    latin_1_fields: list[int]
    """The positions in `fields` of values that are not UTF-8, and have a character per byte."""


@dataclass(slots=True)
class FixMessages:
    messages: list[FixMessage]
    cursor: int
    """Pass this as `after` to get the next page."""
    more: bool
    missed: int
    """How many messages, of any session, left the history before they could be read."""


def message_view(message_id: int, event: MessageEvent, is_2017: bool) -> FixMessage:
    """`is_2017` picks the layout of a binary message that differs between the editions."""
    message = parse_message(event.data)
    if not isinstance(message, ParsedMessage):
        # A wrong raw data length can stop a masked message from parsing. Its text is still shown.
        message = ParsedMessage(b"", {}, event.data, (), [])
    inbound = isinstance(event, MessageReceived)
    view = FixMessage(
        id=message_id,
        time=_iso_time(event.wall_ns),
        time_ns=event.wall_ns,
        session=event.comp_id,
        connection=event.connection,
        direction="in" if inbound else "out",
        msg_type=_decode_text(message.msg_type),
        name=message_name(message.msg_type.decode("latin-1")),
        seq=parse_unsigned(message.fields.get(tags.MSG_SEQ_NUM, b"")),
        text=_decode_text(event.data).replace("\x01", "|"),
        fault=("lost" if event.lost else "") if isinstance(event, MessageReceived) else event.fault,
        fields=[
            NamedField(tag, _field_name(tag), _decode_text(value))
            for tag, value in zip(message.tags, message.values, strict=True)
        ],
        latin_1_fields=[] if event.data.isascii() else _find_latin_1(message.values),
    )
    if event.data.startswith(message_text.PREFIX):
        values = message_text.named_values(message_text.from_log_text(event.data), is_2017)
        view.name, view.fields = view.msg_type, [NamedField(0, *each) for each in values]
    return view


_field_name = lru_cache(maxsize=1024)(tag_name)


def _decode_text(value: bytes) -> str:
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.decode("latin-1")


def _find_latin_1(values: Iterable[bytes]) -> list[int]:
    return [n for n, value in enumerate(values) if _decode_text(value).encode() != value]


def _iso_time(wall_ns: int) -> str:
    seconds, nanos = divmod(wall_ns, NS_PER_S)
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}.{nanos // 1000:06}Z"
