"""The steps that test recovery from a sequence gap, in either direction."""

from bumpex.server.testing.certify import steps
from bumpex.server.testing.certify.attempt import CaseAttempt
from bumpex.server.testing.certify.order_tags import tag_differences
from bumpex.server.testing.certify.progress import Instruction
from bumpex.server.testing.certify.transcript_line import (
    CaseFailure,
    TranscriptLine,
    TranscriptLineKind,
    describe_message,
)
from bumpex.server.testing.reports.results import tag_difference

_GAP_FILLED_MSG_TYPES = ("0", "1", "2", "5", "A")
_UNCHANGED_ON_RESEND_TAGS = (35, 11, 41, 55, 54, 38, 40, 44)


async def recover(attempt: CaseAttempt, step: steps.CertRecover) -> None:
    """The client may recover with a ResendRequest, or with FIX 4.4's NextExpectedMsgSeqNum."""
    transcript = attempt.transcript
    text = "You have missed messages. Your engine should notice the gap, and ask for them again."
    attempt.instruct(Instruction(action="wait", msg_type="2", text=text))
    if transcript.has_hidden_client_gap:
        # The TestRequest's MsgSeqNum reveals the gap to the client.
        await attempt.venue.perform_action("send_test_request", id=attempt.next_test_req_id())

    def recovered() -> TranscriptLine | None:
        if not transcript.all_delivered:
            return None
        return attempt.consume_line(
            lambda line: line.kind is TranscriptLineKind.TO_CLIENT and line.poss_dup
        )

    if await attempt.wait_until(recovered):
        for line in transcript.lines:
            line.is_consumed |= (
                line.kind is TranscriptLineKind.TO_CLIENT and line.poss_dup and line.msg_type == "4"
            )
        return
    if request := attempt.consume_line(lambda line: line.is_from_client("2")):
        tag = 7 if request.int_value(7) != request.first_undelivered_seq_num else 16
        wanted = str(request.first_undelivered_seq_num) if tag == 7 else "0"
        wrong = tag_difference(tag, wanted, request.message.get(tag))
        raise CaseFailure("The client's ResendRequest did not cover the gap", [wrong], request)
    failure = attempt.timeout_failure(
        "ask for the messages that it missed", tag_difference(35, "2", None)
    )
    sent = (line for line in transcript.lines if line.kind is TranscriptLineKind.TO_CLIENT)
    if missed := next((line for line in sent if line.text), None):
        failure.line = missed
        failure.reason += f". The first is {describe_message(missed)}"
        if missed.text == "garbled":
            failure.reason += ", which it should have dropped for its wrong CheckSum (10)"
    raise failure


async def answer_resend_request(attempt: CaseAttempt, step: steps.CertAnswerResendRequest) -> None:
    lines = attempt.transcript.lines
    text = (
        "The exchange asks for messages again. Your engine should resend each order with"
        " PossDupFlag, and put a gap fill in place of the rest."
    )
    attempt.instruct(Instruction(action="wait", header={43: "Y"}, text=text))

    def is_resend_request(line: TranscriptLine) -> bool:
        """If the client uses NextExpectedMsgSeqNum (789), the exchange's Logon is the request."""
        logon = attempt.transcript.logon
        by_789 = (
            logon is not None and 789 in logon.message and 0 < line.int_value(789) <= logon.seq_num
        )
        return line.kind is TranscriptLineKind.TO_CLIENT and (
            line.msg_type == "2" or (line.msg_type == "A" and by_789)
        )

    request = await attempt.wait_until(lambda: attempt.consume_line(is_resend_request))
    if request is None:
        raise CaseFailure("The exchange saw no gap to ask about, although messages were lost")
    start = lines.index(request)
    originals = {
        line.seq_num: line for line in lines[:start] if line.kind is TranscriptLineKind.FROM_CLIENT
    }
    # The message that revealed the gap did arrive. Whether it must come again is up to the gateway.
    first = request.int_value(7) or request.int_value(789)
    last = request.int_value(16) or max(originals, default=0) - 1
    outstanding = set(range(first, max(first, last) + 1))

    def answered() -> bool:
        for line in lines[start:]:
            if line.kind is TranscriptLineKind.FROM_CLIENT and (
                line.poss_dup or line.msg_type == "4"
            ):
                check_resend(line, originals.get(line.seq_num))
                outstanding.difference_update(
                    [number for number in outstanding if number in line.seq_num_range]
                )
        return not outstanding and attempt.transcript.all_processed

    if not await attempt.wait_until(answered):
        missing = tag_difference(
            34, str(min(outstanding, default=attempt.transcript.session.next_in)), None
        )
        failure = attempt.timeout_failure("answer the ResendRequest", missing)
        failure.line = request
        raise failure


def check_resend(line: TranscriptLine, original: TranscriptLine | None) -> None:
    if line.msg_type == "4":
        if differences := tag_differences({123: "Y"}, line.message):
            raise CaseFailure(
                "The client reset its numbers, where a gap fill was due", differences, line
            )
    elif line.msg_type in _GAP_FILLED_MSG_TYPES:
        wrong = tag_difference(35, "4", line.msg_type)
        raise CaseFailure(
            "The client resent a session message, where a gap fill was due", [wrong], line
        )
    elif 122 not in line.message:
        first_sent = original.message.get(52) if original else "the first SendingTime"
        raise CaseFailure(
            "A resend needs OrigSendingTime", [tag_difference(122, first_sent, None)], line
        )
    elif original is not None and (
        differences := tag_differences(
            {tag: original.message.get(tag) for tag in _UNCHANGED_ON_RESEND_TAGS}, line.message
        )
    ):
        raise CaseFailure("The resend differs from the first message", differences, line)
