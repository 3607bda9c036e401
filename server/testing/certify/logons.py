"""The steps that begin and end a session."""

import re

from bumpex.server.testing.certify import steps
from bumpex.server.testing.certify.attempt import Attempt
from bumpex.server.testing.certify.lines import Failure, Kind, Line
from bumpex.server.testing.certify.progress import Instruction
from bumpex.server.testing.certify.terms import differing
from bumpex.server.testing.reports.results import Difference, tag_difference

LOGOUT_WAIT_S = 10
_CANCEL_CODES = {"day": "1", "all": "2"}
_SEQUENCES = {
    "any": "",
    "continue": " Carry on with your sequence numbers.",
    "reset": " Start both sequence numbers again at 1.",
}


async def join(attempt: Attempt, step: steps.Logon) -> bool:
    """Gets the client logged on, whatever numbers it has kept from earlier. Did it come?"""
    transcript = attempt.transcript
    transcript.adopting = True
    if transcript.logon is None:
        attempt.instruct(_instruction(attempt, step, "any"))
    for _ in range(3):
        if not await attempt.until(lambda: _refuse_or_admit(attempt)):
            return False
        await attempt.catch_up(always=True)
        if transcript.logon is not None:
            transcript.adopting = False
            return True
        _adopt_expected_number(attempt)
    return False


async def open_session(attempt: Attempt, step: steps.Logon) -> None:
    """A case's first step. What the client's numbers were before it is not graded."""
    if not await join(attempt, step):
        if ending := attempt.transcript.last_ending:
            raise Failure(f"The client did not stay logged on. {ending.text}", (), ending)
        raise attempt.timed_out("log on", tag_difference(35, "A", None))
    attempt.take(lambda line: line.kind is Kind.LOGGED_ON)
    await _admitted(attempt, step, _latest_logon(attempt))


async def log_on(attempt: Attempt, step: steps.Logon) -> None:
    attempt.instruct(_instruction(attempt, step, "reset" if step.reset else "continue"))
    outcome = await attempt.line(lambda e: e.kind in (Kind.LOGGED_ON, Kind.REFUSED), "log on", "A")
    logon = _latest_logon(attempt)
    found = []
    if logon is not None and not step.reset:
        if logon.message.get(141) == "Y":
            found.append(tag_difference(141, None, "Y"))
        if logon.seq < logon.due:
            found.append(tag_difference(34, str(logon.due), str(logon.seq)))
    if found:
        reason = "The client started its sequence numbers again, so neither side can recover"
        raise Failure(reason, found, logon)
    if outcome.kind is Kind.REFUSED:
        raise _refused(attempt, outcome)
    await _admitted(attempt, step, logon)
    await attempt.venue.settle()
    if attempt.transcript.in_step and attempt.transcript.all_delivered:
        await attempt.catch_up()  # Now, before the next step can set a fault that it would trip.


async def log_out(attempt: Attempt, step: steps.Logout) -> None:
    attempt.instruct(Instruction(action="logout", msg_type="5", text="Log out."))
    attempt.told_to_stay_off = True
    await _await_logout(attempt)


async def answer_logout(attempt: Attempt, step: steps.AnswerLogout) -> None:
    text = "The exchange sends a Logout. Answer it with your own before you disconnect."
    attempt.instruct(Instruction(action="wait", msg_type="5", text=text))
    attempt.stays_up = False
    wait = f"{min(attempt.examiner.timeout_s, LOGOUT_WAIT_S):.3f}s"
    await attempt.venue.act("log_out", text="Certification: please answer this Logout", wait=wait)
    await _await_logout(attempt)


async def _await_logout(attempt: Attempt) -> None:
    attempt.stays_up = False
    line = await attempt.line(lambda e: e.from_client("5") or e.kind is Kind.ENDED, "log out", "5")
    if line.kind is Kind.ENDED:
        raise Failure("The session ended with no Logout", [tag_difference(35, "5", None)], line)
    await attempt.until(lambda: attempt.take(lambda each: each.kind is Kind.ENDED))


def _instruction(attempt: Attempt, step: steps.Logon, sequence: str) -> Instruction:
    client, address = attempt.venue.client, attempt.venue.sites.active
    target = attempt.venue.live.settings.comp_id
    tags, own = {98: "0"}, {108: "your heartbeat interval, 1 to 60 seconds"}
    anywhere = address.host in ("0.0.0.0", "::")
    place = f"port {address.port}" if anywhere else address
    text = f"Connect to {place} and log on as {client.comp_id} to {target}.{_SEQUENCES[sequence]}"
    if client.password is not None:
        tags[553], own[554] = client.comp_id, "the session's password"
    if step.reset:
        tags[141] = "Y"
    if step.cancel_on_disconnect:
        tags |= {95: "3", 96: f"{_CANCEL_CODES[step.cancel_on_disconnect]}0T"}
        text += " Ask for cancel on disconnect."
    return Instruction.model_validate(
        {"action": "logon", "msg_type": "A", "text": text, "sequence": sequence}
        | {"header": {49: client.comp_id, 56: target}, "tags": tags, "own": own}
        | {"host": None if anywhere else address.host, "port": address.port}
    )


def _refuse_or_admit(attempt: Attempt) -> bool:
    refusal = attempt.take(lambda line: line.kind is Kind.REFUSED)
    if attempt.transcript.logon is None and refusal is not None and attempt.grading:
        raise _refused(attempt, refusal)
    return attempt.transcript.logon is not None


async def _admitted(attempt: Attempt, step: steps.Logon, logon: Line | None) -> None:
    assert logon is not None
    found = differing({141: "Y"} if step.reset else {}, logon.message)
    options, code = logon.message.get(96), _CANCEL_CODES.get(step.cancel_on_disconnect or "")
    if code is not None and not (options or "0").startswith((code, "2")):
        found.append(tag_difference(96, f"{code}0T", options))
    if found and attempt.told_to_stay_off:
        raise Failure("The Logon is not as instructed", found, logon)
    for line in attempt.transcript.lines:
        line.taken |= line.kind is Kind.ENDED or line.type == "5"
    if found:
        await log_out(attempt, steps.Logout())
        await log_on(attempt, step)
        return
    attempt.stays_up, attempt.told_to_stay_off = True, False
    if code is None:
        await attempt.venue.restore_defaults()


def _refused(attempt: Attempt, refusal: Line) -> Failure:
    client, logon = attempt.venue.client, _latest_logon(attempt, any_type=True)
    found: list[Difference] = []
    if logon is not None:
        wanted = {35: "A", 49: client.comp_id, 56: attempt.venue.live.settings.comp_id}
        found = differing(wanted, logon.message)
        named = re.search(r"\((\d{1,5})\)", refusal.text)
        if not found and "password" in refusal.text.lower():
            given = "another" if 554 in logon.message else None
            found = differing({553: client.comp_id}, logon.message)
            found = found or [Difference(554, "Password", "the session's", given)]
        elif not found and named:
            tag = int(named[1])
            found = [tag_difference(tag, "a valid value", logon.message.get(tag))]
    return Failure(f"The Logon was refused: {refusal.text}", found, logon or refusal)


def _latest_logon(attempt: Attempt, any_type: bool = False) -> Line | None:
    lines = reversed(attempt.transcript.lines)
    return next((e for e in lines if e.from_client(e.type if any_type else "A")), None)


def _adopt_expected_number(attempt: Attempt) -> None:
    """An engine that remembers an earlier session says in its Logout which number it wants."""
    logout = attempt.take(lambda line: line.from_client("5"))
    wanted = logout and re.search(r"expect\w*\D{1,3}(\d{1,9})", logout.message.get(58, ""), re.I)
    if wanted:
        session = attempt.transcript.session
        session.set_next_out(max(session.next_out, int(wanted[1])))
        attempt.transcript.conduct.start_at(session.next_out)
        attempt.transcript.note(f"The exchange's next number is now {session.next_out}")
