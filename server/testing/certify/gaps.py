"""The steps that close a gap, in either direction."""

from bumpex.server.testing.certify import steps
from bumpex.server.testing.certify.attempt import Attempt
from bumpex.server.testing.certify.lines import Failure, Kind, Line
from bumpex.server.testing.certify.progress import Instruction
from bumpex.server.testing.certify.terms import differing
from bumpex.server.testing.reports.results import tag_difference

_NEVER_RESENT = ("0", "1", "2", "5", "A")
_KEPT_TAGS = (35, 11, 41, 55, 54, 38, 40, 44)


async def recover(attempt: Attempt, step: steps.Recover) -> None:
    """The outcome is graded, so FIX 4.4's NextExpectedMsgSeqNum does as well as a ResendRequest."""
    transcript = attempt.transcript
    text = "You have missed messages. Your engine should notice the gap, and ask for them again."
    attempt.instruct(Instruction(action="wait", msg_type="2", text=text))
    if transcript.client_gap_is_hidden:
        await attempt.venue.act("send_test_request", id=attempt.new_test_id())  # It shows the gap.

    def recovered() -> Line | None:
        if not transcript.all_delivered:
            return None
        return attempt.take(lambda line: line.kind is Kind.TO_CLIENT and line.poss_dup)

    if await attempt.until(recovered):
        for line in transcript.lines:
            line.taken |= line.kind is Kind.TO_CLIENT and line.poss_dup and line.type == "4"
        return
    if request := attempt.take(lambda line: line.from_client("2")):
        tag = 7 if request.number(7) != request.awaited else 16
        wanted = str(request.awaited) if tag == 7 else "0"
        wrong = tag_difference(tag, wanted, request.message.get(tag))
        raise Failure("The client's ResendRequest did not cover the gap", [wrong], request)
    raise attempt.timed_out("ask for the messages that it missed", tag_difference(35, "2", None))


async def answer_resend_request(attempt: Attempt, step: steps.AnswerResendRequest) -> None:
    lines = attempt.transcript.lines
    text = (
        "The exchange asks for messages again. Your engine should resend each order with"
        " PossDupFlag, and put a gap fill in place of the rest."
    )
    attempt.instruct(Instruction(action="wait", header={43: "Y"}, text=text))

    def asks(line: Line) -> bool:
        """To a FIX 4.4 client that uses NextExpectedMsgSeqNum, the exchange's is the request."""
        logon = attempt.transcript.logon
        by_789 = logon is not None and 789 in logon.message and 0 < line.number(789) <= logon.seq
        return line.kind is Kind.TO_CLIENT and (line.type == "2" or (line.type == "A" and by_789))

    request = await attempt.until(lambda: attempt.take(asks))
    if request is None:
        raise Failure("The exchange saw no gap to ask about, although messages were lost")
    start = lines.index(request)
    originals = {line.seq: line for line in lines[:start] if line.kind is Kind.FROM_CLIENT}
    # The message that revealed the gap did arrive. Whether it must come again is up to the gateway.
    first = request.number(7) or request.number(789)
    last = request.number(16) or max(originals, default=0) - 1
    owed = set(range(first, max(first, last) + 1))

    def answered() -> bool:
        for line in lines[start:]:
            if line.kind is Kind.FROM_CLIENT and (line.poss_dup or line.type == "4"):
                _check_resend(line, originals.get(line.seq))
                owed.difference_update([number for number in owed if number in line.numbers])
        return not owed and attempt.transcript.in_step

    if not await attempt.until(answered):
        missing = tag_difference(
            34, str(min(owed, default=attempt.transcript.session.next_in)), None
        )
        failure = attempt.timed_out("answer the ResendRequest", missing)
        failure.line = request
        raise failure


def _check_resend(line: Line, original: Line | None) -> None:
    if line.type == "4":
        if found := differing({123: "Y"}, line.message):
            raise Failure("The client reset its numbers, where a gap fill was due", found, line)
    elif line.type in _NEVER_RESENT:
        wrong = tag_difference(35, "4", line.type)
        raise Failure(
            "The client resent a session message, where a gap fill was due", [wrong], line
        )
    elif 122 not in line.message:
        first_sent = original.message.get(52) if original else "the first SendingTime"
        raise Failure(
            "A resend needs OrigSendingTime", [tag_difference(122, first_sent, None)], line
        )
    elif original is not None and (
        found := differing({tag: original.message.get(tag) for tag in _KEPT_TAGS}, line.message)
    ):
        raise Failure("The resend differs from the first message", found, line)
