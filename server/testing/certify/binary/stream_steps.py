"""The steps of the stream layer: logging in and out, heartbeats, replay and configuration."""

from time import monotonic

from bumpex.binary_layouts import GT, STREAM_NAMES, TG
from bumpex.binary_streams import PROTOCOL_VERSION
from bumpex.server.testing.certify import steps
from bumpex.server.testing.certify.binary.attempt import BinaryCaseAttempt
from bumpex.server.testing.certify.binary.transcript import binary_of, is_about_stream
from bumpex.server.testing.certify.heartbeat_steps import wait_for_unprompted
from bumpex.server.testing.certify.progress import Instruction
from bumpex.server.testing.certify.transcript_line import (
    CaseFailure,
    TranscriptLine,
    TranscriptLineKind,
    describe_message,
)
from bumpex.server.testing.reports.results import Difference

MAX_HEARTBEAT_GAP_S = 2.5
"""A Heartbeat is due every second, and the gateway gives up after five."""
HEARTBEAT_WATCH_S = 3
MAX_UNNOTICED_SILENCE_S = 15
_CANCEL_ON_DISCONNECT_LEVELS = {"day": 1, "all": 2}


async def ensure_logged_on(attempt: BinaryCaseAttempt, step: steps.CertLogon) -> bool:
    """Has the client log in and open GT and TG, and returns whether it did."""
    transcript = attempt.transcript
    if transcript.logon is None or transcript.unopened_streams:
        attempt.instruct(_login_instruction(attempt, "any"))
    return bool(await attempt.wait_until(lambda: _is_trading(attempt)))


async def log_in(attempt: BinaryCaseAttempt, step: steps.CertLogon) -> None:
    transcript, is_first = attempt.transcript, step is attempt.case.steps[0].action
    attempt.instruct(_login_instruction(attempt, "any" if is_first else "continue"))
    if not await attempt.wait_until(lambda: _is_trading(attempt)):
        if transcript.logon is None:
            raise attempt.timeout_failure("log in", _missing("Login"))
        names = " and ".join(STREAM_NAMES[each] for each in transcript.unopened_streams)
        raise attempt.timeout_failure(f"open {names}", _missing("Open"))
    attempt.must_stay_logged_on = True
    await attempt.venue.drain_delay()
    await attempt.venue.reset_session_options()


async def log_out(attempt: BinaryCaseAttempt, step: steps.CertLogout) -> None:
    start = len(attempt.transcript.lines)
    text = "Close your streams, and then disconnect."
    attempt.instruct(Instruction(action="logout", message="Close", text=text))
    attempt.must_stay_logged_on = False
    ended = await attempt.wait_until(lambda: attempt.consume_line(_is_session_end, start))
    if ended is None:
        raise attempt.timeout_failure("disconnect", Difference(None, "session", "ended", "open"))
    if not any(is_about_stream(line, "Close", TG) for line in attempt.transcript.lines[start:]):
        raise CaseFailure("The session ended with TG still open", [_missing("Close")], ended)


async def await_heartbeats(attempt: BinaryCaseAttempt, step: steps.CertHeartbeat) -> None:
    """It watches for longer than one gap, so a single message proves nothing."""
    text = "Send no request. Your client owes a Heartbeat every second."
    attempt.instruct(Instruction(action="wait", text=text), HEARTBEAT_WATCH_S + MAX_HEARTBEAT_GAP_S)
    start, end_s = len(attempt.transcript.lines), monotonic() + HEARTBEAT_WATCH_S
    while monotonic() < end_s:
        if not await wait_for_unprompted(
            attempt, lambda e: e.kind is TranscriptLineKind.FROM_CLIENT, start, MAX_HEARTBEAT_GAP_S
        ):
            missing = _missing("Heartbeat")
            raise attempt.timeout_failure("send a Heartbeat", missing, MAX_HEARTBEAT_GAP_S)


async def notice_silence(attempt: BinaryCaseAttempt, step: steps.CertNoticeSilence) -> None:
    text = "The exchange stops advertising its streams. Your client should disconnect."
    attempt.instruct(Instruction(action="wait", text=text), MAX_UNNOTICED_SILENCE_S)
    attempt.must_stay_logged_on = False
    start = len(attempt.transcript.lines)
    await attempt.venue.perform_action("go_silent")
    ended = await wait_for_unprompted(attempt, _is_session_end, start, MAX_UNNOTICED_SILENCE_S)
    await attempt.venue.perform_action("clear_faults")
    if ended is None:
        still_open = Difference(None, "session", "ended", "open")
        raise attempt.timeout_failure("notice the silence", still_open, MAX_UNNOTICED_SILENCE_S)


async def recover(attempt: BinaryCaseAttempt, step: steps.CertRecover) -> None:
    transcript = attempt.transcript
    text = "You have missed messages. Your client should read GT from where it left off."
    attempt.instruct(Instruction(action="wait", text=text))
    if await attempt.wait_until(lambda: transcript.all_delivered):
        return
    first = transcript.invariants.next_to_client
    opened = next((e for e in reversed(transcript.lines) if is_about_stream(e, "Open", GT)), None)
    start_seq = None if opened is None else str(binary_of(opened)["StartSeq"])
    wrong = Difference(None, "StartSeq", f"{first} or less", start_seq)
    failure = attempt.timeout_failure("read the messages that it missed", wrong)
    failure.line = opened
    if missed := next((e for e in transcript.lines if e.text == "withheld"), None):
        failure.reason += f". The first is {describe_message(missed)}"
    raise failure


async def read_again(attempt: BinaryCaseAttempt, step: steps.CertReadAgain) -> None:
    transcript = attempt.transcript
    first, end, start = transcript.first_seq, transcript.session.next_out, len(transcript.lines)
    text = f"Read GT again from number {first}, and act on no message twice."
    attempt.instruct(
        Instruction(action="read_again", message="Open", fields={"StartSeq": first}, text=text)
    )

    def is_done() -> bool:
        sent = (e for e in transcript.lines[start:] if e.kind is TranscriptLineKind.TO_CLIENT)
        has_read = {line.seq_num for line in sent}.issuperset(reports)
        return has_read and not transcript.unopened_streams

    reports = {e.seq_num for e in transcript.lines if e.msg_type in ("8", "9") and e.seq_num < end}
    if not await attempt.wait_until(is_done):
        raise attempt.timeout_failure(
            "read GT again", Difference(None, "StartSeq", str(first), None)
        )


async def request_configuration(attempt: BinaryCaseAttempt, step: steps.CertConfigure) -> None:
    name, start = "SessionConfigurationRequest", len(attempt.transcript.lines)
    level = _CANCEL_ON_DISCONNECT_LEVELS[step.cancel_on_disconnect]
    fields = {"Username": attempt.venue.client.comp_id, "CancelOnDisconnect": level}
    instruction = {"action": "configure", "message": name, "text": "Ask for cancel on disconnect."}
    fields |= {"SelfTradePrevention": 1}
    attempt.instruct(Instruction.model_validate(instruction | {"fields": fields}))
    ack = await attempt.wait_until(
        lambda: attempt.consume_line(lambda e: e.msg_type == "SessionConfigurationAck", start)
    )
    if ack is None:
        raise attempt.timeout_failure("send the request and read its answer", _missing(name))
    settings, wanted = binary_of(ack), {"AckStatus": 1, "CancelOnDisconnect": level}
    if differences := [
        Difference(None, each, str(value), str(settings[each]))
        for each, value in wanted.items()
        if settings[each] != value
    ]:
        raise CaseFailure("The session is not configured as instructed", differences, ack)


def _is_trading(attempt: BinaryCaseAttempt) -> bool:
    transcript = attempt.transcript
    refusal = attempt.consume_line(lambda line: line.kind is TranscriptLineKind.LOGON_REFUSED)
    if transcript.logon is None and refusal is not None and attempt.is_grading:
        response = next((e for e in reversed(transcript.lines) if e.msg_type == "5"), refusal)
        status = binary_of(response).get("Status")
        differences = [Difference(None, "Status", "0", str(status))] if status else []
        raise CaseFailure(f"The Login was refused: {refusal.text}", differences, response)
    return transcript.logon is not None and not transcript.unopened_streams


def _login_instruction(attempt: BinaryCaseAttempt, sequence: str) -> Instruction:
    username, address = attempt.venue.client.comp_id, attempt.venue.endpoints.active
    host = None if address.host in ("0.0.0.0", "::") else address.host
    text = f"Connect to {address if host else f'port {address.port}'} and log in as {username}."
    text += " Open GT to read, and TG to write."
    text += " Carry on from where you left off." * (sequence == "continue")
    mic = attempt.venue.live.settings.venue
    return Instruction.model_validate(
        {"action": "logon", "message": "Login", "text": text, "sequence": sequence}
        | {"fields": {"Username": username, "MIC": mic, "Version": PROTOCOL_VERSION}}
        | {"own_fields": {"Password": "the session's password"}}
        | {"host": host, "port": address.port}
    )


def _is_session_end(line: TranscriptLine) -> bool:
    return line.kind is TranscriptLineKind.SESSION_ENDED


def _missing(name: str) -> Difference:
    return Difference(None, "message", name, None)
