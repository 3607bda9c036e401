"""Decides whether a Logon is accepted. Nothing here changes a session."""

from collections.abc import Mapping
from dataclasses import dataclass
from hmac import compare_digest

from bumpex.gateway.dictionary.validator import MessageValidator, standard_validator
from bumpex.gateway.dictionary.versions import APPL_VERSIONS, VERSIONS, FixVersion, version_name
from bumpex.gateway.session import header_checks
from bumpex.gateway.session.encoder import FixEncoder, OutboundFields, reversed_routing_fields
from bumpex.gateway.session.logon_refusal import (
    LogonRejectedError,
    unknown_sender_error,
    violation_error,
)
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.session.settings import SessionDaySettings, SessionLimits
from bumpex.gateway.wire import msg_types, tags
from bumpex.gateway.wire.integers import parse_unsigned
from bumpex.gateway.wire.message import ParsedMessage
from bumpex.gateway.wire.printable import printable
from bumpex.gateway.wire.timestamps import format_timestamp

_RESET = "reset with ResetSeqNumFlag=Y"
_OLDER_APPL_VERSIONS = {b"4": FixVersion.FIX42, b"6": FixVersion.FIX44}


@dataclass(frozen=True, slots=True)
class LogonTerms:
    """The terms of an acceptable Logon."""

    version: FixVersion
    seq: int
    heartbeat_interval_s: int
    requests_reset: bool
    resets: bool
    """Whether sequence numbers restart at 1, by ResetSeqNumFlag or the session's configuration."""
    next_expected: int | None
    """NextExpectedMsgSeqNum (789), from a client of FIX 4.4 or later that recovers by it."""
    routing_fields: Mapping[int, bytes]
    """The Logon's routing fields, reversed for the session messages that answer it."""
    day_settings: SessionDaySettings | None = None
    appl_ver_id: bytes = b""
    """DefaultApplVerID (1137) over FIXT.1.1, and empty in other versions."""


def validate_logon(
    message: ParsedMessage,
    session: FixSession | None,
    sessions: Mapping[str, FixSession],
    comp_id: str,
    limits: SessionLimits,
    wall_ns: int,
) -> tuple[FixSession, LogonTerms]:
    """Validates a connection's first message. `session` is that of its SenderCompID, if known."""
    try:
        check_is_logon(message)
        if session is None:
            raise unknown_sender_error(message, comp_id, sessions)
        check_not_logged_on(session)
        return session, parse_logon(message, session, limits, wall_ns)
    except LogonRejectedError as error:
        now = format_timestamp(wall_ns, 3 if session is None else session.spec.timestamp_decimals)
        error.response = _build_logout(message, comp_id, str(error), now)
        raise


def check_is_logon(message: ParsedMessage) -> None:
    if message.msg_type != msg_types.LOGON:
        found = printable(message.msg_type)
        raise LogonRejectedError(
            f"The first message must be a Logon (35=A), not 35={found}",
            "log on, and wait for the answer",
        )


def check_not_logged_on(session: FixSession) -> None:
    if session.is_logged_on:
        raise LogonRejectedError(
            f"{session.comp_id} is already logged on from another connection",
            "close that one first",
            "give each client its own session",
        )


def is_password_valid(session: FixSession, given: bytes | None) -> bool:
    password = session.spec.password
    return password is None or compare_digest(password, given or b"")


def check_logon_header(
    message: ParsedMessage,
    session: FixSession,
    validator: MessageValidator,
    limits: SessionLimits,
    wall_ns: int,
) -> int:
    """Runs the Logon checks that both dialects share, and returns the MsgSeqNum."""
    if session.spec.accepts_own_tags:
        validator.remove_own_tags(message)
    if violation := (
        validator.validate(message)
        or header_checks.check_comp_id(
            message, tags.TARGET_COMP_ID, session.acceptor_comp_id.encode()
        )
        or header_checks.check_sending_time(message, wall_ns, limits.sending_time_tolerance_s)
    ):
        raise violation_error(violation, message, session.acceptor_comp_id)
    if parse_unsigned(message.fields[tags.ENCRYPT_METHOD]) != 0:
        raise LogonRejectedError(
            "EncryptMethod (98) must be 0", "send 98=0, with TLS for encryption"
        )
    seq = parse_unsigned(message.fields[tags.MSG_SEQ_NUM])
    if seq is None:
        raise LogonRejectedError(header_checks.NO_SEQ_NUM_TEXT, "number messages from 1")
    return seq


def parse_logon(
    message: ParsedMessage, session: FixSession, limits: SessionLimits, wall_ns: int
) -> LogonTerms:
    fields = message.fields
    version = VERSIONS.get(fields[tags.BEGIN_STRING])
    if version is None:
        found = printable(fields[tags.BEGIN_STRING])
        raise LogonRejectedError(
            f"BeginString (8) must be FIX.4.2, FIX.4.4 or FIXT.1.1, not {found}",
            "set the client to one of those versions",
        )
    appl_ver_id = _parse_appl_ver_id(fields) if version is FixVersion.FIX50SP2 else b""
    seq = check_logon_header(
        message, session, standard_validator(version, limits.pillar.edition), limits, wall_ns
    )
    if not is_password_valid(session, fields.get(tags.PASSWORD) or fields.get(tags.RAW_DATA)):
        raise LogonRejectedError(
            "The password, in tag 554 or in RawData (96), is missing or wrong",
            "send the one in the session's settings",
        )
    interval_s = parse_unsigned(fields[tags.HEART_BT_INT])
    if interval_s is None or interval_s > limits.max_heartbeat_interval_s:
        raise LogonRejectedError(
            f"HeartBtInt (108) must be 0 to {limits.max_heartbeat_interval_s}",
            "give it in seconds, such as 30",
        )
    requests_reset = fields.get(tags.RESET_SEQ_NUM_FLAG) == b"Y"
    starts_its_day = seq == 1 and session.has_missed_daily_reset
    next_expected = parse_unsigned(fields.get(tags.NEXT_EXPECTED_MSG_SEQ_NUM, b""))
    logon = LogonTerms(
        version=version,
        seq=seq,
        heartbeat_interval_s=interval_s,
        requests_reset=requests_reset,
        resets=requests_reset or session.spec.reset_on_logon or starts_its_day,
        next_expected=None if version is FixVersion.FIX42 else next_expected,
        routing_fields=reversed_routing_fields(fields),
        appl_ver_id=appl_ver_id,
    )
    _check_sequence_numbers(logon, session)
    return logon


def _parse_appl_ver_id(fields: Mapping[int, bytes]) -> bytes:
    value = fields.get(tags.DEFAULT_APPL_VER_ID, b"")
    if value in APPL_VERSIONS:
        return value
    remedies = ["send 1137=9 for FIX 5.0 SP2, 8 for SP1 or 7 for FIX 5.0"]
    if older := _OLDER_APPL_VERSIONS.get(value):
        remedies.append(f"log on with 8={older.value.decode()}")
    found = f"'{printable(value)}' is not offered over FIXT.1.1" if value else "is missing"
    raise LogonRejectedError(f"DefaultApplVerID (1137) {found}", *remedies)


def _check_sequence_numbers(logon: LogonTerms, session: FixSession) -> None:
    next_in, next_out = (1, 1) if logon.resets else (session.next_in, session.next_out)
    if logon.requests_reset and logon.seq != 1:
        raise LogonRejectedError(
            f"A Logon with 141=Y must have MsgSeqNum 1, not {logon.seq}",
            "reset the client's own numbers too",
            "leave 141 out",
        )
    if logon.seq < next_in:
        settings = "reset_on_logon" if session.spec.daily_reset else "reset_on_logon or daily_reset"
        raise LogonRejectedError(
            header_checks.seq_too_low_text(next_in, logon.seq),
            "carry on from the expected number",
            _RESET,
            f"set {settings} for this session",
        )
    held = session.version_name
    changes_version = version_name(logon.version, logon.appl_ver_id) != held
    if changes_version and not (logon.resets or session.store.is_empty):
        raise LogonRejectedError(f"The session holds {held} messages", "change version with 141=Y")
    # After a reset there is nothing to recover, and engines differ on what they put in 789.
    if logon.next_expected is not None and logon.next_expected > next_out and not logon.resets:
        raise LogonRejectedError(
            f"NextExpectedMsgSeqNum (789) is {logon.next_expected}, but our next is {next_out}",
            "expect that number",
            _RESET,
        )


def _build_logout(message: ParsedMessage, comp_id: str, reason: str, now: bytes) -> bytes | None:
    """The Logout for a refused first message, or None if that has no SenderCompID.

    It always has MsgSeqNum 1, so that a stranger cannot move a session's sequence numbers.
    """
    sender = message.fields.get(tags.SENDER_COMP_ID)
    if not sender:
        return None
    version = VERSIONS.get(message.fields[tags.BEGIN_STRING], FixVersion.FIX42)
    encoder = FixEncoder(version, comp_id, printable(sender, max_bytes=64))
    fields: OutboundFields = {**reversed_routing_fields(message.fields), tags.TEXT: reason}
    return encoder.encode_admin(msg_types.LOGOUT, 1, now, fields)
