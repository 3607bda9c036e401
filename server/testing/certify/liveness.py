"""The steps about heartbeats and TestRequests."""

from collections.abc import Callable

from bumpex.server.testing.certify import steps
from bumpex.server.testing.certify.attempt import Attempt
from bumpex.server.testing.certify.lines import Failure, Kind, Line
from bumpex.server.testing.certify.progress import Instruction
from bumpex.server.testing.reports.results import tag_difference

LONGEST_INTERVAL_S = 300
SLACK_S = 3
"""Stock engines look at their timers once a second, and count in whole seconds."""
MAX_INTERVALS = 4


async def heartbeat(attempt: Attempt, step: steps.Heartbeat) -> None:
    interval_s = _interval_s(attempt)
    seconds = interval_s * 6 / 5 + SLACK_S
    text = f"Send nothing. Your engine owes a Heartbeat within {interval_s} s."
    attempt.instruct(Instruction(action="wait", msg_type="0", text=text), seconds)
    start = len(attempt.transcript.lines)
    for _ in range(MAX_INTERVALS):
        line = await _unprompted(attempt, _restarts_the_interval, start, seconds)
        if line is None:
            break
        if line.type == "0" and 112 not in line.message:
            return
    raise attempt.timed_out("send a Heartbeat", tag_difference(35, "0", None), seconds)


async def notice_silence(attempt: Attempt, step: steps.NoticeSilence) -> None:
    seconds = _interval_s(attempt) * 3 + SLACK_S
    text = "The exchange falls silent. Your engine should send a TestRequest, or disconnect."
    attempt.instruct(Instruction(action="wait", msg_type="1", text=text), seconds)
    attempt.stays_up = False
    start = len(attempt.transcript.lines)
    await attempt.venue.act("go_silent")
    line = await _unprompted(
        attempt, lambda e: e.from_client("1") or e.kind is Kind.ENDED, start, seconds
    )
    await attempt.venue.act("clear_faults")
    if line is None:
        raise attempt.timed_out("notice the silence", tag_difference(35, "1", None), seconds)


async def answer_test_request(attempt: Attempt, step: steps.AnswerTestRequest) -> None:
    test_id, start = attempt.new_test_id(), len(attempt.transcript.lines)
    text = "The exchange sends a TestRequest. Answer with a Heartbeat that repeats its TestReqID."
    attempt.instruct(Instruction(action="wait", msg_type="0", tags={112: test_id}, text=text))
    if not await attempt.test_line(test_id, attempt.examiner.timeout_s, attempt.transcript.logon):
        beats = [line for line in attempt.transcript.lines[start:] if line.from_client("0")]
        nearest = max(beats, key=lambda line: 112 in line.message, default=None)
        missing = tag_difference(112, test_id, nearest.message.get(112) if nearest else None)
        failure = attempt.timed_out("answer the TestRequest", missing)
        failure.line = nearest
        raise failure


def _restarts_the_interval(line: Line) -> bool:
    """An engine that found the exchange's Heartbeat late sends a TestRequest instead of its own."""
    return line.kind is Kind.FROM_CLIENT and line.type in ("0", "1", "2", "4")


async def _unprompted(
    attempt: Attempt, wanted: Callable[[Line], bool], start: int, seconds: float
) -> Line | None:
    """The gateway sends no TestRequest meanwhile: the answer would restart the client's timer."""

    def found() -> Line | None:
        attempt.venue.excuse_silence()
        return attempt.take(wanted, start)

    return await attempt.until(found, seconds)


def _interval_s(attempt: Attempt) -> int:
    logon = attempt.transcript.logon
    if logon is None:
        raise Failure("The client is not logged on")
    if not 1 <= logon.number(108) <= LONGEST_INTERVAL_S:
        wrong = tag_difference(108, f"1 to {LONGEST_INTERVAL_S}", logon.message.get(108))
        raise Failure("With this HeartBtInt a dead line goes unnoticed", [wrong], logon)
    return logon.number(108)
