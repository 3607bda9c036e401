"""The steps about heartbeats and TestRequests."""

from collections.abc import Callable

from bumpex.server.testing.certify import steps
from bumpex.server.testing.certify.attempt import CaseAttempt
from bumpex.server.testing.certify.progress import Instruction
from bumpex.server.testing.certify.transcript_line import (
    CaseFailure,
    TranscriptLine,
    TranscriptLineKind,
    describe_message,
)
from bumpex.server.testing.reports.results import tag_difference

MAX_HEART_BT_INT_S = 300
TIMER_TOLERANCE_S = 3
"""Common FIX engines check their timers once a second, and count in whole seconds."""


async def await_heartbeat(attempt: CaseAttempt, step: steps.CertHeartbeat) -> None:
    interval_s = _heart_bt_int_s(attempt)
    seconds = interval_s * 6 / 5 + TIMER_TOLERANCE_S
    text = f"Send nothing. Your engine owes a Heartbeat within {interval_s} s."
    attempt.instruct(Instruction(action="wait", msg_type="0", text=text), seconds)
    start = len(attempt.transcript.lines)
    lines = attempt.transcript.lines

    def keeps_line_alive(line: TranscriptLine) -> bool:
        is_from_client = line.kind is TranscriptLineKind.FROM_CLIENT
        return is_from_client and line.msg_type != "5" and not _answers_test_request(line, lines)

    line = await wait_for_unprompted(attempt, keeps_line_alive, start, seconds)
    if line is None:
        raise attempt.timeout_failure("send a Heartbeat", tag_difference(35, "0", None), seconds)
    if line.msg_type != "0":
        attempt.remarks.append(f"The client sent {describe_message(line)} in place of a Heartbeat")
    elif 112 in line.message:
        attempt.remarks.append("The Heartbeat has a TestReqID (112), but answers no TestRequest")


async def notice_silence(attempt: CaseAttempt, step: steps.CertNoticeSilence) -> None:
    seconds = _heart_bt_int_s(attempt) * 3 + TIMER_TOLERANCE_S
    text = "The exchange falls silent. Your engine should send a TestRequest, or disconnect."
    attempt.instruct(Instruction(action="wait", msg_type="1", text=text), seconds)
    attempt.must_stay_logged_on = False
    start = len(attempt.transcript.lines)
    await attempt.venue.perform_action("go_silent")
    line = await wait_for_unprompted(
        attempt,
        lambda e: e.is_from_client("1") or e.kind is TranscriptLineKind.SESSION_ENDED,
        start,
        seconds,
    )
    await attempt.venue.perform_action("clear_faults")
    if line is None:
        raise attempt.timeout_failure("notice the silence", tag_difference(35, "1", None), seconds)


async def answer_test_request(attempt: CaseAttempt, step: steps.CertAnswerTestRequest) -> None:
    test_req_id, start = attempt.next_test_req_id(), len(attempt.transcript.lines)
    text = "The exchange sends a TestRequest. Answer with a Heartbeat that repeats its TestReqID."
    attempt.instruct(Instruction(action="wait", msg_type="0", tags={112: test_req_id}, text=text))
    if not await attempt.probe_client(
        test_req_id, attempt.context.timeout_s, attempt.transcript.logon
    ):
        heartbeats = [line for line in attempt.transcript.lines[start:] if line.is_from_client("0")]
        nearest = max(heartbeats, key=lambda line: 112 in line.message, default=None)
        missing = tag_difference(112, test_req_id, nearest.message.get(112) if nearest else None)
        failure = attempt.timeout_failure("answer the TestRequest", missing)
        failure.line = nearest
        raise failure


def _answers_test_request(line: TranscriptLine, lines: list[TranscriptLine]) -> bool:
    """Only the first Heartbeat with a TestReqID answers it. Some engines go on repeating the id."""
    if (test_req_id := line.message.get(112)) is None or line.msg_type != "0":
        return False
    earlier = [each for each in lines[: lines.index(line)] if each.message.get(112) == test_req_id]
    return (
        bool(earlier)
        and earlier[-1].kind is TranscriptLineKind.TO_CLIENT
        and (earlier[-1].msg_type == "1")
    )


async def wait_for_unprompted(
    attempt: CaseAttempt, predicate: Callable[[TranscriptLine], bool], start: int, seconds: float
) -> TranscriptLine | None:
    """Waits with the gateway's TestRequests held off: an answer would reset the client's timer."""

    def poll() -> TranscriptLine | None:
        attempt.venue.reset_receive_timer()
        return attempt.consume_line(predicate, start)

    return await attempt.wait_until(poll, seconds)


def _heart_bt_int_s(attempt: CaseAttempt) -> int:
    logon = attempt.transcript.logon
    if logon is None:
        raise CaseFailure("The client is not logged on")
    if not 1 <= logon.int_value(108) <= MAX_HEART_BT_INT_S:
        wrong = tag_difference(108, f"1 to {MAX_HEART_BT_INT_S}", logon.message.get(108))
        raise CaseFailure("With this HeartBtInt a dead line goes unnoticed", [wrong], logon)
    return logon.int_value(108)
