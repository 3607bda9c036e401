"""Decides whether a Logon in the pillar dialect is accepted."""

from dataclasses import replace

from bumpex.gateway.dictionary.validator import pillar_validator
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.dictionary.violations import SessionRejectReason
from bumpex.gateway.session import header_checks
from bumpex.gateway.session.encoder import FixEncoder, OutboundFields
from bumpex.gateway.session.logon import (
    LogonTerms,
    check_is_logon,
    check_logon_header,
    check_not_logged_on,
    is_password_valid,
)
from bumpex.gateway.session.logon_refusal import LogonRejectedError
from bumpex.gateway.session.pillar.rejector import (
    MAX_TEXT_CHARS,
    SessionStatus,
    logout_fields,
    reject_fields,
)
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.settings import SessionDaySettings, SessionLimits
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.masking import is_pillar_logon_settings
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import printable
from bumpex.gateway.wire.timestamps import format_timestamp

MAX_HEARTBEAT_INTERVAL_S = 60


def validate_logon(
    message: ParsedMessage, session: FixSession, limits: SessionLimits
) -> LogonTerms:
    check_is_logon(message)  # A first message that is not a Logon gets no answer.
    try:
        if session.spec.is_binary:
            raise LogonRejectedError(
                f"{session.comp_id} is a binary session", "connect to the binary port"
            )
        count_attempt(session)
        _check_credentials(message, session)
        check_not_logged_on(session)
        return _parse_logon(message, session, limits)
    except LogonRejectedError as error:
        if error.response is None:
            error.response = _build_logout(session, SessionStatus.LOGOUT_COMPLETE, error)
        raise


def count_attempt(session: FixSession) -> None:
    now_ns = session.clock.now_ns()
    if left_s := session.lockout.seconds_left(now_ns):
        raise LogonRejectedError(f"Locked out for another {left_s} s", "wait, then log on again")
    if cause := session.lockout.record("logon attempts", now_ns):
        if session.protocol is not None:
            session.protocol.rejector.force_logout(cause, awaits_answer=False)
        raise LogonRejectedError(cause, "wait", "raise fix.pillar.lockout_count")


def _check_credentials(message: ParsedMessage, session: FixSession) -> None:
    fields = message.fields
    if fields.get(tags.USERNAME) != session.comp_id.encode():
        error = LogonRejectedError(
            "Username (553) must be given, and equal SenderCompID (49)",
            f"send 553={session.comp_id}",
        )
    elif not is_password_valid(session, fields.get(tags.PASSWORD)):
        error = LogonRejectedError(
            "Password (554) is missing or wrong", "send the one in the session's settings"
        )
    else:
        return
    error.response = _build_logout(session, SessionStatus.BAD_CREDENTIALS, error)
    raise error


def _parse_logon(message: ParsedMessage, session: FixSession, limits: SessionLimits) -> LogonTerms:
    fields, rules = message.fields, limits.pillar
    if fields[tags.BEGIN_STRING] != FixVersion.FIX42.value:
        found = printable(fields[tags.BEGIN_STRING])
        raise LogonRejectedError(
            f"BeginString (8) must be FIX.4.2 in this dialect, not {found}",
            "set the client to FIX.4.2",
            "use a standard session",
        )
    validator = pillar_validator(limits.pillar.edition)
    seq = check_logon_header(message, session, validator, limits, session.clock.wall_ns())
    interval_s = parse_unsigned(fields[tags.HEART_BT_INT])
    if not interval_s or interval_s > MAX_HEARTBEAT_INTERVAL_S:
        raise LogonRejectedError(
            f"HeartBtInt (108) must be 1 to {MAX_HEARTBEAT_INTERVAL_S}",
            "give it in seconds, such as 30",
        )
    if fields.get(tags.RESET_SEQ_NUM_FLAG) == b"Y":
        error = LogonRejectedError(
            "ResetSeqNumFlag (141) must be N: this dialect has no reset at Logon",
            "turn ResetOnLogon off",
        )
        if rules.reset_refusal == "reject":
            code, tag = SessionRejectReason.VALUE_INCORRECT.code, tags.RESET_SEQ_NUM_FLAG
            error.response = _build_reject(message, session, seq, code, tag, error)
        raise error
    resets = session.spec.reset_on_logon
    if seq < (expected := 1 if resets else session.next_in):
        error = LogonRejectedError(
            header_checks.seq_too_low_text(expected, seq),
            "carry on from the expected number",
            "set reset_on_logon for this session",
        )
        if header_checks.is_poss_dup(message):
            error.response = b""  # Pillar answers no duplicate, even a Logon.
        else:
            code = rules.too_low_reject_reason
            error.response = _build_reject(message, session, seq, code, None, error)
        raise error
    day_settings = _parse_day_settings(fields.get(tags.RAW_DATA), session, limits)
    # Pillar returns SenderSubID as TargetSubID, and gives its other routing tags other meanings.
    routing = {57: fields[50]} if 50 in fields else {}
    return LogonTerms(FixVersion.FIX42, seq, interval_s, False, resets, None, routing, day_settings)


def _parse_day_settings(
    raw_data: bytes | None, session: FixSession, limits: SessionLimits
) -> SessionDaySettings | None:
    if raw_data is None:
        return None
    if not is_pillar_logon_settings(raw_data):
        raise LogonRejectedError(
            "RawData (96) must be three characters: 0, 1 or 2; 0 or 1; and T, N, O, C or D",
            "leave it out",
        )
    requested, current = (
        SessionDaySettings.parse(raw_data),
        session.day_settings.cancel_on_disconnect,
    )
    if requested.cancel_on_disconnect >= current:
        return requested
    if limits.pillar.lowering_cancel_on_disconnect == "refuse":
        raise LogonRejectedError(
            f"A Logon cannot lower cancel on disconnect from {current.value}",
            "ask for that level",
            "leave RawData out",
        )
    return replace(requested, cancel_on_disconnect=current)


def _build_logout(session: FixSession, status: SessionStatus, error: LogonRejectedError) -> bytes:
    """The Logout has MsgSeqNum 1, so that a stranger cannot move a session's sequence numbers."""
    fields = logout_fields(status, error.short_text(MAX_TEXT_CHARS), session.next_in)
    return _encode_response(session, msg_types.LOGOUT, 1, fields)


def _build_reject(
    message: ParsedMessage,
    session: FixSession,
    seq: int,
    code: int,
    tag: int | None,
    error: LogonRejectedError,
) -> bytes:
    """The credentials were right, so the Reject takes the next MsgSeqNum."""
    fields = reject_fields(
        message, seq, code, tag, error.short_text(MAX_TEXT_CHARS), session.next_in
    )
    session.counts.rejects += 1
    session.lockout.record("session rejects", session.clock.now_ns())
    response = _encode_response(session, msg_types.REJECT, session.next_out, fields)
    session.set_next_out(session.next_out + 1)
    return response


def _encode_response(
    session: FixSession, msg_type: bytes, seq: int, fields: OutboundFields
) -> bytes:
    encoder = FixEncoder(FixVersion.FIX42, session.acceptor_comp_id, session.comp_id)
    now = format_timestamp(session.clock.wall_ns(), session.spec.timestamp_decimals)
    return encoder.encode_admin(msg_type, seq, now, fields)
