"""Plays the steps of a case, one after another."""

import time
from collections.abc import Awaitable, Callable
from typing import Any

from bumpex.config.fields import NS_PER_S
from bumpex.server.control.operation import Operation, Refusal
from bumpex.server.testing.certify import expecting, gaps, liveness, logons, steps
from bumpex.server.testing.certify.attempt import Attempt
from bumpex.server.testing.certify.blotter import Blotter
from bumpex.server.testing.certify.casefile import Step
from bumpex.server.testing.certify.lines import Failure, Kind, Line, status_of
from bumpex.server.testing.certify.requests import Requests
from bumpex.server.testing.reports.results import tag_difference
from bumpex.server.testing.scenarios.expectations import ExpectMarket, ExpectReport
from bumpex.server.testing.scenarios.observed import words
from bumpex.server.testing.scenarios.steps import At, Wait

_SESSION_STEPS: dict[type, Callable[[Attempt, Any], Awaitable[None]]] = {
    steps.Logon: logons.log_on,
    steps.Logout: logons.log_out,
    steps.AnswerLogout: logons.answer_logout,
    steps.Heartbeat: liveness.heartbeat,
    steps.NoticeSilence: liveness.notice_silence,
    steps.AnswerTestRequest: liveness.answer_test_request,
    steps.Recover: gaps.recover,
    steps.AnswerResendRequest: gaps.answer_resend_request,
}
_ENDINGS = ("drop_line", "log_out", "fail_over")


class Unplayable(Exception):
    """The case cannot be run as it is written, whatever the client does."""


class Play:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt, self._venue = attempt, attempt.venue
        self._blotter = Blotter(attempt.transcript)
        self._requests = Requests(attempt, self._blotter)

    async def run(self) -> None:
        attempt = self._attempt
        attempt.transcript.tolerated = lambda line: attempt.case.expects(status_of(line), None)
        for step in attempt.case.steps:
            try:
                await self._play(step)
            except Refusal as refusal:
                attempt.check()  # If the client has gone, that is the cause.
                raise Unplayable(f"{step.where}: {step.name}: {refusal}") from None
            attempt.examiner.progress.withdraw()
            await self._venue.settle()
            attempt.check()
            expecting.check_accepted(attempt, self._blotter)
        await attempt.catch_up()
        attempt.check()
        self._check_nothing_unasked()

    def _check_nothing_unasked(self) -> None:
        if extra := self._attempt.take(lambda line: line.is_request):
            unasked = tag_difference(35, None, extra.type)
            raise Failure("The client sent a request that no step asked for", [unasked], extra)

    async def _play(self, step: Step) -> None:
        attempt, requests = self._attempt, self._requests
        match step.action:
            case steps.Logon() as logon if step is attempt.case.steps[0]:
                await logons.open_session(attempt, logon)
            case action if type(action) in _SESSION_STEPS:
                await _SESSION_STEPS[type(action)](attempt, action)
            case steps.Order(by="contra") as order:
                await self._play_contra(order)
            case steps.Order() as order:
                await requests.order(order)
            case steps.Burst() as burst:
                await requests.burst(burst)
            case steps.Replace() as replace:
                await requests.replace(replace)
            case steps.Cancel() as cancel:
                await requests.cancel(cancel)
            case steps.Status() as status:
                await requests.status(status)
            case ExpectReport() as report:
                await expecting.expect_report(attempt, self._blotter, report)
            case ExpectMarket() as market:
                expecting.expect_market(attempt, market)
            case _:
                await self._play_exchange(step)

    async def _play_contra(self, order: steps.Order) -> None:
        transcript, contra = self._attempt.transcript, self._venue.contra
        sent_ns = time.time_ns()
        transcript.add(Line(Kind.FROM_CONTRA, sent_ns, contra.enter(order)))
        await self._venue.settle()
        if contra.refusal is not None:
            raise Refusal(order.id, contra.refusal)

    async def _play_exchange(self, step: Step) -> None:
        attempt, venue = self._attempt, self._venue
        given = words(step.written) if isinstance(step.written, dict) else step.written or ""
        attempt.transcript.note(f"Exchange: {step.name} {given}".strip())
        if step.name in _ENDINGS:
            attempt.stays_up = False
        match step.action:
            case At(time=time_ns):
                await venue.move_clock(time_ns)
            case Wait(wait=duration_ns):
                await attempt.until(self._check_nothing_unasked, duration_ns / NS_PER_S)
            case steps.FailOver():
                await venue.fail_over()
                attempt.examiner.progress.tell(f"The exchange has moved to {venue.sites.active}")
            case steps.CancelUnasked(id=name):
                await venue.act("cancel_order", cl_ord_id=self._blotter.current_ids(name)[-1])
            case steps.Bust(id=name):
                reports = self._blotter.reports(name, delivered=False)
                fills = [e for e in reports if status_of(e) in ("filled", "partially_filled")]
                if not fills:
                    raise Refusal("id", f"{name} has no fill")
                await venue.act("bust", exec_id=fills[-1].message[17])
            case Operation() as operation:
                await venue.perform(operation)
