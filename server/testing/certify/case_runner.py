"""Runs the steps of a case, one after another."""

import time

from bumpex.config.field_types import NS_PER_S
from bumpex.server.control.operation import Operation, OperationRefused
from bumpex.server.testing.certify import (
    expect_steps,
    logon_steps,
    steps,
)
from bumpex.server.testing.certify.attempt import CaseAttempt
from bumpex.server.testing.certify.blotter import CaseBlotter
from bumpex.server.testing.certify.case_file import CaseStep
from bumpex.server.testing.certify.order_steps import ClientOrderSteps
from bumpex.server.testing.certify.session_steps import session_steps
from bumpex.server.testing.certify.transcript_line import (
    CaseFailure,
    TranscriptLine,
    TranscriptLineKind,
    report_status,
)
from bumpex.server.testing.reports.results import tag_difference
from bumpex.server.testing.scenarios.blotter import trade_reference
from bumpex.server.testing.scenarios.expectations import ExpectMarket, ExpectReport
from bumpex.server.testing.scenarios.received_message import format_mapping
from bumpex.server.testing.scenarios.steps import AtStep, WaitStep
from bumpex.vocabulary import FILL_EVENTS

_DISCONNECTING_STEPS = ("drop_line", "log_out", "fail_over")


class CaseNotRunnable(Exception):
    """The case cannot be run as it is written, whatever the client does."""


class CaseRunner:
    def __init__(self, attempt: CaseAttempt) -> None:
        self._attempt, self._venue = attempt, attempt.venue
        self._blotter = CaseBlotter(attempt.transcript)
        self._order_steps = ClientOrderSteps(attempt, self._blotter)

    async def run(self) -> None:
        attempt = self._attempt
        attempt.transcript.is_reject_expected = lambda line: attempt.case.expects_status(
            report_status(line), None
        )
        for step in attempt.case.steps:
            execute = self._execute_on_drop_copy if step.on_drop_copy else self._execute_step
            try:
                await execute(step)
            except OperationRefused as refusal:
                attempt.raise_if_aborted()  # A disconnected client may have caused the refusal.
                raise CaseNotRunnable(f"{step.where}: {step.name}: {refusal}") from None
            attempt.context.progress.clear_instruction()
            await self._venue.drain_delay()
            attempt.raise_if_aborted()
            expect_steps.check_accepted(attempt, self._blotter)
        await attempt.sync_with_client()
        attempt.raise_if_aborted()
        self._check_no_extra_requests()

    def _check_no_extra_requests(self) -> None:
        if extra := self._attempt.consume_line(lambda line: line.is_request):
            unasked = tag_difference(35, None, extra.msg_type)
            raise CaseFailure("The client sent a request that no step asked for", [unasked], extra)

    async def _execute_on_drop_copy(self, step: CaseStep) -> None:
        drop_copy = self._attempt.drop_copy
        assert drop_copy is not None
        is_first = step is next(each for each in drop_copy.case.steps if each.on_drop_copy)
        try:
            if is_first and isinstance(step.action, steps.CertLogon):
                await logon_steps.open_session(drop_copy, step.action)
                return
            if isinstance(step.action, Operation):
                session = {"session": drop_copy.venue.client.comp_id}
                step = step._replace(action=step.action.model_copy(update=session))
            await CaseRunner(drop_copy)._execute_step(step)
        except CaseFailure as failure:
            raise drop_copy.as_drop_copy_failure(failure) from None

    async def _execute_step(self, step: CaseStep) -> None:
        attempt, order_steps = self._attempt, self._order_steps
        session = session_steps(attempt.context)
        match step.action:
            case steps.CertLogon() as logon if step is attempt.case.steps[0]:
                await session.open_session(attempt, logon)
            case action if type(action) in session.by_type:
                await session.by_type[type(action)](attempt, action)
            case steps.CertOrder(by="contra" | "desk") as order:
                await self._send_contra_order(order)
            case steps.CertOrder() as order:
                await order_steps.run_order(order)
            case steps.CertBurst() as burst:
                await order_steps.run_burst(burst)
            case steps.CertReplace() as replace:
                await order_steps.run_replace(replace)
            case steps.CertCancel() as cancel:
                await order_steps.run_cancel(cancel)
            case steps.CertBulkCancel() as bulk_cancel:
                await order_steps.run_bulk_cancel(bulk_cancel)
            case steps.CertStatusRequest() as status:
                await order_steps.run_status(status)
            case ExpectReport() as report:
                await expect_steps.expect_report(attempt, self._blotter, report)
            case ExpectMarket() as market:
                expect_steps.expect_market(attempt, market)
            case _:
                await self._execute_exchange_step(step)

    async def _send_contra_order(self, order: steps.CertOrder) -> None:
        transcript = self._attempt.transcript
        contra = self._venue.desk if order.by == "desk" else self._venue.contra
        sent_ns = time.time_ns()
        transcript.add(
            TranscriptLine(TranscriptLineKind.FROM_CONTRA, sent_ns, contra.send_order(order))
        )
        await self._venue.drain_delay()
        if contra.reject_text is not None:
            raise OperationRefused(order.id, contra.reject_text)

    async def _execute_exchange_step(self, step: CaseStep) -> None:
        attempt, venue = self._attempt, self._venue
        given = format_mapping(step.raw) if isinstance(step.raw, dict) else step.raw or ""
        attempt.transcript.add_note(f"Exchange: {step.name} {given}".strip())
        if step.name in _DISCONNECTING_STEPS:
            attempt.must_stay_logged_on = False
            if (
                venue.client.dialect == "binary"
                and "cancel-on-disconnect" not in attempt.case.needs
            ):
                await venue.reset_session_options()  # A binary client can change them at any time.
        match step.action:
            case AtStep(time=time_ns):
                await venue.move_clock(time_ns)
            case WaitStep(wait=duration_ns):
                await attempt.wait_until(self._check_no_extra_requests, duration_ns / NS_PER_S)
            case steps.CertFailOver():
                await venue.fail_over()
                attempt.context.progress.post_notice(
                    f"The exchange has moved to {venue.endpoints.active}"
                )
            case steps.CertUnsolicitedCancel(id=name):
                await venue.perform_action(
                    "cancel_order", cl_ord_id=self._blotter.current_cl_ord_ids(name)[-1]
                )
            case steps.CertBust(id=name):
                await venue.perform_action("bust", **self._latest_trade(name))
            case steps.CertCorrect(id=name, price=price, qty=qty):
                trade = self._latest_trade(name)
                await venue.perform_action("correct", **trade, price=price, qty=qty)
            case Operation() as operation:
                await venue.perform(operation)

    def _latest_trade(self, name: str) -> dict[str, object]:
        """Names the order's latest trade. A corrected one goes by its correction's ExecID."""
        reports = self._blotter.reports(name, delivered=False)
        trades = [each for each in reports if report_status(each) in (*FILL_EVENTS, "corrected")]
        if not trades:
            raise OperationRefused("id", f"{name} has no fill")
        return trade_reference(trades[-1].message)
