"""The steps that begin and end a session."""

import re

from bumpex.server.testing.certify import steps
from bumpex.server.testing.certify.attempt import CaseAttempt
from bumpex.server.testing.certify.order_tags import tag_differences
from bumpex.server.testing.certify.progress import Instruction
from bumpex.server.testing.certify.tag_problems import reject_reason, tag_problem
from bumpex.server.testing.certify.transcript_line import (
    CaseFailure,
    TranscriptLine,
    TranscriptLineKind,
)
from bumpex.server.testing.reports.results import Difference, tag_difference

LOGOUT_WAIT_S = 10
_CANCEL_ON_DISCONNECT_CODES = {"day": "1", "all": "2"}
_SEQUENCE_INSTRUCTIONS = {
    "any": "",
    "continue": " Carry on with your sequence numbers.",
    "reset": " Start both sequence numbers again at 1.",
}


async def ensure_logged_on(attempt: CaseAttempt, step: steps.CertLogon) -> bool:
    """Has the client log on with any sequence numbers, and returns whether it did."""
    transcript = attempt.transcript
    transcript.adopts_logon_seq_num = True
    if transcript.logon is None:
        attempt.instruct(_logon_instruction(attempt, step, "any"))
    for _ in range(3):
        if not await attempt.wait_until(lambda: _poll_logon(attempt)):
            return False
        await attempt.sync_with_client(always=True)
        if transcript.logon is not None:
            transcript.adopts_logon_seq_num = False
            return True
        _adopt_expected_seq_num(attempt)
    return False


async def open_session(attempt: CaseAttempt, step: steps.CertLogon) -> None:
    """Runs a `logon` that is a case's first step, where sequence numbers are not graded."""
    if not await ensure_logged_on(attempt, step):
        if session_end := attempt.transcript.last_session_end:
            raise CaseFailure(
                f"The client did not stay logged on. {session_end.text}", (), session_end
            )
        raise attempt.timeout_failure("log on", tag_difference(35, "A", None))
    attempt.consume_line(lambda line: line.kind is TranscriptLineKind.LOGGED_ON)
    await _check_accepted_logon(attempt, step, attempt.transcript.logon)


async def log_on(attempt: CaseAttempt, step: steps.CertLogon) -> None:
    attempt.instruct(_logon_instruction(attempt, step, "reset" if step.reset else "continue"))
    outcome = await attempt.wait_for_line(
        lambda e: e.kind in (TranscriptLineKind.LOGGED_ON, TranscriptLineKind.LOGON_REFUSED),
        "log on",
        "A",
    )
    logon = _latest_logon(attempt)
    differences = []
    if logon is not None and not step.reset:
        if logon.message.get(141) == "Y":
            differences.append(tag_difference(141, None, "Y"))
        if logon.seq_num < logon.expected_seq_num:
            differences.append(tag_difference(34, str(logon.expected_seq_num), str(logon.seq_num)))
    if differences:
        reason = "The client started its sequence numbers again, so neither side can recover"
        raise CaseFailure(reason, differences, logon)
    if outcome.kind is TranscriptLineKind.LOGON_REFUSED:
        raise _refused_logon_failure(attempt, outcome)
    await _check_accepted_logon(attempt, step, logon)
    await attempt.venue.drain_delay()
    if attempt.transcript.all_processed and attempt.transcript.all_delivered:
        # Sync here: the next step may set a fault, which the TestRequest would trigger.
        await attempt.sync_with_client()


async def log_out(attempt: CaseAttempt, step: steps.CertLogout) -> None:
    attempt.instruct(Instruction(action="logout", msg_type="5", text="Log out."))
    attempt.logout_instructed = True
    await _await_logout(attempt)


async def answer_logout(attempt: CaseAttempt, step: steps.CertAnswerLogout) -> None:
    text = "The exchange sends a Logout. Answer it with your own before you disconnect."
    attempt.instruct(Instruction(action="wait", msg_type="5", text=text))
    attempt.must_stay_logged_on = False
    wait = f"{min(attempt.context.timeout_s, LOGOUT_WAIT_S):.3f}s"
    await attempt.venue.perform_action(
        "log_out", text="Certification: please answer this Logout", wait=wait
    )
    await _await_logout(attempt)


async def _await_logout(attempt: CaseAttempt) -> None:
    attempt.must_stay_logged_on = False
    line = await attempt.wait_for_line(
        lambda e: e.is_from_client("5") or e.kind is TranscriptLineKind.SESSION_ENDED,
        "log out",
        "5",
    )
    if line.kind is TranscriptLineKind.SESSION_ENDED:
        raise CaseFailure("The session ended with no Logout", [tag_difference(35, "5", None)], line)
    await attempt.wait_until(
        lambda: attempt.consume_line(lambda each: each.kind is TranscriptLineKind.SESSION_ENDED)
    )


def _logon_instruction(attempt: CaseAttempt, step: steps.CertLogon, sequence: str) -> Instruction:
    client, address = attempt.venue.client, attempt.venue.endpoints.active
    target = attempt.venue.live.settings.comp_id
    tags, own = {98: "0"}, {108: "your heartbeat interval, 1 to 60 seconds"}
    is_wildcard_host = address.host in ("0.0.0.0", "::")
    place = f"port {address.port}" if is_wildcard_host else address
    text = f"Connect to {place} and log on as {client.comp_id} to {target}."
    text += _SEQUENCE_INSTRUCTIONS[sequence]
    if client.password is not None:
        tags[553], own[554] = client.comp_id, "the session's password"
    if step.reset:
        tags[141] = "Y"
    if step.cancel_on_disconnect:
        tags |= {95: "3", 96: f"{_CANCEL_ON_DISCONNECT_CODES[step.cancel_on_disconnect]}0T"}
        text += " Ask for cancel on disconnect."
    return Instruction.model_validate(
        {"action": "logon", "msg_type": "A", "text": text, "sequence": sequence}
        | {"header": {49: client.comp_id, 56: target}, "tags": tags, "own": own}
        | {"host": None if is_wildcard_host else address.host, "port": address.port}
    )


def _poll_logon(attempt: CaseAttempt) -> bool:
    refusal = attempt.consume_line(lambda line: line.kind is TranscriptLineKind.LOGON_REFUSED)
    if attempt.transcript.logon is None and refusal is not None and attempt.is_grading:
        raise _refused_logon_failure(attempt, refusal)
    return attempt.transcript.logon is not None


async def _check_accepted_logon(
    attempt: CaseAttempt, step: steps.CertLogon, logon: TranscriptLine | None
) -> None:
    assert logon is not None
    differences = tag_differences({141: "Y"} if step.reset else {}, logon.message)
    options, code = (
        logon.message.get(96),
        _CANCEL_ON_DISCONNECT_CODES.get(step.cancel_on_disconnect or ""),
    )
    if code is not None and not (options or "0").startswith((code, "2")):
        differences.append(tag_difference(96, f"{code}0T", options))
    if differences and attempt.logout_instructed:
        raise CaseFailure("The Logon is not as instructed", differences, logon)
    for line in attempt.transcript.lines:
        line.is_consumed |= line.kind is TranscriptLineKind.SESSION_ENDED or line.msg_type == "5"
    if differences:
        await log_out(attempt, steps.CertLogout())
        await log_on(attempt, step)
        return
    attempt.must_stay_logged_on, attempt.logout_instructed = True, False
    if code is None and attempt.venue.client.drop_copy is None:
        await attempt.venue.reset_session_options()


def _refused_logon_failure(attempt: CaseAttempt, refusal: TranscriptLine) -> CaseFailure:
    client, logon = attempt.venue.client, _latest_logon(attempt, any_type=True)
    differences: list[Difference] = []
    if logon is not None:
        wanted = {35: "A", 49: client.comp_id, 56: attempt.venue.live.settings.comp_id}
        differences = tag_differences(wanted, logon.message)
        tag_match = re.search(r"(?:\(|\btag )(\d{1,5})\b", refusal.text)
        if not differences and "password" in refusal.text.lower():
            given = "another" if 554 in logon.message else None
            differences = tag_differences({553: client.comp_id}, logon.message)
            differences = differences or [Difference(554, "Password", "the session's", given)]
        elif not differences and tag_match:
            tag = int(tag_match[1])
            differences = [tag_problem(reject_reason(refusal.text), tag, logon.message.get(tag))]
    return CaseFailure(f"The Logon was refused: {refusal.text}", differences, logon or refusal)


def _latest_logon(attempt: CaseAttempt, any_type: bool = False) -> TranscriptLine | None:
    lines = reversed(attempt.transcript.lines)
    return next((e for e in lines if e.is_from_client(e.msg_type if any_type else "A")), None)


def expected_seq_num(logout: TranscriptLine) -> int | None:
    """The MsgSeqNum that a Logout's text says its sender expects, if it says so."""
    found = re.search(r"expect\w*\D{1,3}(\d{1,9})", logout.message.get(58, ""), re.I)
    return int(found[1]) if found else None


def _adopt_expected_seq_num(attempt: CaseAttempt) -> None:
    """Skips ahead to the MsgSeqNum that the client's Logout text says it expects, if any."""
    logout = attempt.consume_line(lambda line: line.is_from_client("5"))
    if logout and (wanted := expected_seq_num(logout)):
        session = attempt.transcript.session
        session.set_next_out(max(session.next_out, wanted))
        attempt.transcript.invariants.reset_outbound(session.next_out)
        attempt.transcript.add_note(f"The exchange's next number is now {session.next_out}")
