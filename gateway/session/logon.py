"""Decides whether a Logon is accepted. Nothing here changes a session."""

from collections.abc import Mapping
from dataclasses import dataclass

from bumpex.gateway.dictionary.validation import validator_for
from bumpex.gateway.dictionary.versions import VERSIONS, FixVersion
from bumpex.gateway.session import header
from bumpex.gateway.session.envelope import Envelope
from bumpex.gateway.session.session import Session
from bumpex.gateway.session.settings import Limits
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.message import Message
from bumpex.gateway.wire.text import printable
from bumpex.gateway.wire.timestamps import format_timestamp


class LogonRefusedError(Exception):
    """Its text is the cause, fit for the log and for Text (58)."""


@dataclass(frozen=True, slots=True)
class Logon:
    """The terms of an acceptable Logon."""

    version: FixVersion
    seq: int
    heartbeat_interval_s: int
    asks_for_reset: bool
    resets: bool
    """Whether the client asked for it or the session is set up that way."""
    next_expected: int | None
    """NextExpectedMsgSeqNum (789), from a FIX 4.4 client that recovers by it."""


def find_session(message: Message, sessions: Mapping[str, Session]) -> Session:
    """The session that the first message of a connection may log on to."""
    if message.msg_type != msg_types.LOGON:
        found = printable(message.msg_type)
        raise LogonRefusedError(f"The first message must be a Logon (35=A), not 35={found}")
    sender = message.fields.get(tags.SENDER_COMP_ID, b"")
    session = sessions.get(sender.decode(errors="surrogateescape"))
    if session is None:
        raise LogonRefusedError(f"Unknown SenderCompID (49) '{printable(sender)}'")
    if session.logged_on:
        raise LogonRefusedError(f"{session.comp_id} is already logged on from another connection")
    return session


def read_logon(message: Message, session: Session, limits: Limits, wall_ns: int) -> Logon:
    fields = message.fields
    version = VERSIONS.get(fields[tags.BEGIN_STRING])
    if version is None:
        found = printable(fields[tags.BEGIN_STRING])
        raise LogonRefusedError(f"BeginString (8) must be FIX.4.2 or FIX.4.4, not {found}")
    if violation := (
        validator_for(version).check(message)
        or header.check_comp_id(message, tags.TARGET_COMP_ID, session.acceptor_comp_id.encode())
        or header.check_sending_time(message, wall_ns, limits.sending_time_tolerance_s)
    ):
        raise LogonRefusedError(violation.text)
    if parse_unsigned(fields[tags.ENCRYPT_METHOD]) != 0:
        raise LogonRefusedError("EncryptMethod (98) must be 0")
    interval_s = parse_unsigned(fields[tags.HEART_BT_INT])
    if interval_s is None or interval_s > limits.max_heartbeat_interval_s:
        raise LogonRefusedError(f"HeartBtInt (108) must be 0 to {limits.max_heartbeat_interval_s}")
    seq = parse_unsigned(fields[tags.MSG_SEQ_NUM])
    if seq is None:
        raise LogonRefusedError(header.NO_SEQ_NUM)
    asks_for_reset = fields.get(tags.RESET_SEQ_NUM_FLAG) == b"Y"
    logon = Logon(
        version=version,
        seq=seq,
        heartbeat_interval_s=interval_s,
        asks_for_reset=asks_for_reset,
        resets=asks_for_reset or session.spec.reset_on_logon,
        next_expected=parse_unsigned(fields.get(tags.NEXT_EXPECTED_MSG_SEQ_NUM, b"")),
    )
    _check_continuity(logon, session)
    return logon


def _check_continuity(logon: Logon, session: Session) -> None:
    next_in, next_out = (1, 1) if logon.resets else (session.next_in, session.next_out)
    if logon.asks_for_reset and logon.seq != 1:
        raise LogonRefusedError(f"A Logon with 141=Y must have MsgSeqNum 1, not {logon.seq}")
    if logon.seq < next_in:
        raise LogonRefusedError(header.too_low(next_in, logon.seq))
    if logon.version is not session.version and not (logon.resets or session.store.is_empty):
        held = session.version.value.decode()
        raise LogonRefusedError(f"The session holds {held} messages; change version with 141=Y")
    # After a reset there is nothing to recover, and engines differ on what they put in 789.
    if logon.next_expected is not None and logon.next_expected > next_out and not logon.resets:
        raise LogonRefusedError(
            f"NextExpectedMsgSeqNum (789) is {logon.next_expected}, but our next is {next_out}"
        )


def refusal(message: Message, comp_id: str, reason: str, wall_ns: int) -> bytes | None:
    """The Logout for a refused first message, or None if it names nobody to address.

    It belongs to no session and is always number 1, so a stranger cannot move a client's numbers.
    """
    sender = message.fields.get(tags.SENDER_COMP_ID)
    if not sender:
        return None
    version = VERSIONS.get(message.fields[tags.BEGIN_STRING], FixVersion.FIX42)
    envelope = Envelope(version, comp_id, printable(sender, max_bytes=64))
    return envelope.build(msg_types.LOGOUT, 1, format_timestamp(wall_ns), {tags.TEXT: reason})
