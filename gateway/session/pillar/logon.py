"""Decides whether a Logon in the pillar dialect is accepted."""

from dataclasses import replace

from bumpex.gateway.dictionary.validation import pillar_validator
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.dictionary.violations import RejectReason
from bumpex.gateway.session import header
from bumpex.gateway.session.envelope import Envelope, Fields
from bumpex.gateway.session.logon import (
    Logon,
    LogonRefusedError,
    check_free,
    check_header,
    check_is_logon,
    has_password,
)
from bumpex.gateway.session.pillar.replies import SessionStatus, logout_fields, reject_fields
from bumpex.gateway.session.session import Session
from bumpex.gateway.session.settings import DaySettings, Limits
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.masking import is_pillar_settings
from bumpex.gateway.wire.message import Message
from bumpex.gateway.wire.text import printable
from bumpex.gateway.wire.timestamps import format_timestamp

MAX_HEARTBEAT_INTERVAL_S = 60
NO_RESET = "ResetSeqNumFlag (141) must be N: this dialect has no reset at Logon"


def admit(message: Message, session: Session, limits: Limits) -> Logon:
    check_is_logon(message)  # Anything else gets no answer at all.
    try:
        _count_attempt(session)
        _check_credentials(message, session)
        check_free(session)
        return _read_logon(message, session, limits)
    except LogonRefusedError as refused:
        if refused.answer is None:
            refused.answer = _logout(session, SessionStatus.LOGOUT_COMPLETE, str(refused))
        raise


def _count_attempt(session: Session) -> None:
    now_ns = session.clock.now_ns()
    if left_s := session.lockout.seconds_left(now_ns):
        raise LogonRefusedError(f"Locked out for another {left_s} s")
    if cause := session.lockout.count("logon attempts", now_ns):
        if session.conversation is not None:
            session.conversation.replies.expel(cause)
        raise LogonRefusedError(cause)


def _check_credentials(message: Message, session: Session) -> None:
    fields = message.fields
    if fields.get(tags.USERNAME) != session.comp_id.encode():
        cause = "Username (553) must be given, and equal SenderCompID (49)"
    elif not has_password(session, fields.get(tags.PASSWORD)):
        cause = "Password (554) is missing or wrong"
    else:
        return
    raise LogonRefusedError(cause, _logout(session, SessionStatus.BAD_CREDENTIALS, cause))


def _read_logon(message: Message, session: Session, limits: Limits) -> Logon:
    fields, rules = message.fields, limits.pillar
    if fields[tags.BEGIN_STRING] != FixVersion.FIX42.value:
        found = printable(fields[tags.BEGIN_STRING])
        raise LogonRefusedError(f"BeginString (8) must be FIX.4.2 in this dialect, not {found}")
    seq = check_header(message, session, pillar_validator(), limits, session.clock.wall_ns())
    interval_s = parse_unsigned(fields[tags.HEART_BT_INT])
    if not interval_s or interval_s > MAX_HEARTBEAT_INTERVAL_S:
        raise LogonRefusedError(f"HeartBtInt (108) must be 1 to {MAX_HEARTBEAT_INTERVAL_S}")
    if fields.get(tags.RESET_SEQ_NUM_FLAG) == b"Y":
        if rules.reset_refusal == "logout":
            raise LogonRefusedError(NO_RESET)
        code = RejectReason.VALUE_INCORRECT.code
        raise _rejected(message, session, seq, code, tags.RESET_SEQ_NUM_FLAG, NO_RESET)
    resets = session.spec.reset_on_logon
    if seq < (expected := 1 if resets else session.next_in):
        cause = header.too_low(expected, seq)
        if header.is_poss_dup(message):
            raise LogonRefusedError(cause, b"")  # Pillar answers no duplicate, whatever its type.
        raise _rejected(message, session, seq, rules.too_low_reject_reason, None, cause)
    day = _day_settings(fields.get(tags.RAW_DATA), session, limits)
    return Logon(FixVersion.FIX42, seq, interval_s, False, resets, None, day)


def _day_settings(raw_data: bytes | None, session: Session, limits: Limits) -> DaySettings | None:
    if raw_data is None:
        return None
    if not is_pillar_settings(raw_data):
        raise LogonRefusedError(
            "RawData (96) must be three characters: 0, 1 or 2; 0 or 1; and T, N, O, C or D"
        )
    asked, in_force = DaySettings.parse(raw_data), session.day.cancel_on_disconnect
    if asked.cancel_on_disconnect >= in_force:
        return asked
    if limits.pillar.lowering_cancel_on_disconnect == "refuse":
        raise LogonRefusedError(f"A Logon cannot lower cancel on disconnect from {in_force.value}")
    return replace(asked, cancel_on_disconnect=in_force)


def _logout(session: Session, status: SessionStatus, cause: str) -> bytes:
    """It is always number 1, so that a stranger cannot move a client's numbers."""
    return _answer(session, msg_types.LOGOUT, 1, logout_fields(status, cause, session.next_in))


def _rejected(
    message: Message, session: Session, seq: int, code: int, tag: int | None, cause: str
) -> LogonRefusedError:
    """The credentials were right, so this answer does take the session's next number."""
    fields = reject_fields(message, seq, code, tag, cause, session.next_in)
    session.counts.rejects += 1
    session.lockout.count("session rejects", session.clock.now_ns())
    answer = _answer(session, msg_types.REJECT, session.next_out, fields)
    session.set_next_out(session.next_out + 1)
    return LogonRefusedError(cause, answer)


def _answer(session: Session, msg_type: bytes, seq: int, fields: Fields) -> bytes:
    envelope = Envelope(FixVersion.FIX42, session.acceptor_comp_id, session.comp_id)
    return envelope.build(msg_type, seq, format_timestamp(session.clock.wall_ns()), fields)
