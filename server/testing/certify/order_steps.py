"""The steps that ask the client for an order, a replace, a cancel or a status request."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

from bumpex.server.control.order_fields import SIDE_CODES, OrderTerms
from bumpex.server.testing.certify import steps
from bumpex.server.testing.certify.attempt import CaseAttempt
from bumpex.server.testing.certify.binary.transcript import binary_of
from bumpex.server.testing.certify.blotter import CaseBlotter, CaseOrder
from bumpex.server.testing.certify.ledger import Ledger
from bumpex.server.testing.certify.order_tags import (
    FIGURE_DESCRIPTIONS,
    HEADER_TAGS,
    describe_order,
    dialect_tags,
    graded_tags,
    mpid_tag,
    order_differences,
    symbol_tags,
    tag_differences,
    with_symbol_as,
)
from bumpex.server.testing.certify.progress import ClientAction, Instruction, Pace
from bumpex.server.testing.certify.transcript_line import (
    CaseFailure,
    TranscriptLine,
    describe_message,
    report_status,
)
from bumpex.server.testing.reports.results import Difference, tag_difference

_MSG_TYPES = {
    "order": "D",
    "replace": "G",
    "modify": "G",
    "cancel": "F",
    "bulk_cancel": "F",
    "status": "H",
}
_NEW_REQUEST_HINTS = {11: "a ClOrdID not used before", 60: "the time"}
_LATEST_CL_ORD_ID_HINT = "the order's latest ClOrdID"


class ClientOrderSteps:
    def __init__(self, attempt: CaseAttempt, blotter: CaseBlotter) -> None:
        self._attempt, self._blotter = attempt, blotter
        self._client = attempt.venue.client

    async def run_order(self, step: steps.CertOrder) -> None:
        tags, own = self._order_tags(step), dict(_NEW_REQUEST_HINTS)
        is_price = step.work_out in steps.DERIVED_PRICES
        tag, term, letter = (44, "price", "P") if is_price else (38, "qty", "N")
        shown = step.model_copy(update={term: letter}) if step.work_out else step
        text = f"Send order {step.id}: {describe_order(shown)}."
        if step.work_out:
            del tags[tag]
            own[tag] = FIGURE_DESCRIPTIONS[step.work_out]
            text += f" {letter} is {own[tag]}."
        await self._instruct("order", step, text, tags, own, work_out=step.work_out)
        line = await self._wait_for_request("order")
        differences = order_differences(step, line.message)
        reason = f"Order {step.id} is not as instructed"
        if step.work_out and [each.tag for each in differences] == [tag]:
            figure = own[tag].partition(":")[0].replace("your", "its")
            cause = self._ledger(step.work_out).explain(
                step.work_out, differences[0].expected, differences[0].actual
            )
            reason = ". ".join(filter(None, [f"The client is wrong about {figure}", cause]))
        _fail_on_differences(reason, differences, line)
        self._blotter.orders[step.id] = CaseOrder(step.id, {line.message.get(11, ""): step})

    async def run_burst(self, step: steps.CertBurst) -> None:
        limits = self._attempt.venue.live.settings.fix.pillar
        pace = Pace(messages=limits.throttle_messages, window_ms=limits.throttle_window_ms)
        text = (
            f"Send {step.count} orders as fast as the throttle allows, which is {pace.messages}"
            f" messages in any {pace.window_ms} ms. Each is: {describe_order(step)}."
        )
        tags = self._order_tags(step)
        await self._instruct(
            "order", step, text, tags, _NEW_REQUEST_HINTS, count=step.count, pace=pace
        )
        lines: list[TranscriptLine] = []
        start = len(self._attempt.transcript.lines)

        def all_arrived() -> bool:
            lines[:] = [each for each in self._attempt.transcript.lines[start:] if each.is_request]
            return len(lines) >= step.count

        if not await self._attempt.wait_until(all_arrived):
            too_few = Difference(None, "orders", str(step.count), str(len(lines)))
            raise self._attempt.timeout_failure("send them all", too_few)
        self._attempt.context.progress.clear_instruction()
        for line in lines[: step.count]:
            line.is_consumed = True
            differences = tag_differences({35: "D"}, line.message) or order_differences(
                step, line.message
            )
            _fail_on_differences("An order of the burst is not as instructed", differences, line)
        check_throttle(lines, pace)
        ids = [line.message.get(11, "") for line in lines]
        self._blotter.orders[step.id] = CaseOrder(step.id, {ids[0]: step}, set(ids))

    async def run_replace(self, step: steps.CertReplace) -> None:
        changed = step.model_fields_set & set(OrderTerms.model_fields)
        terms = self._blotter.current_terms(step.id)
        terms = terms.model_copy(update={name: getattr(step, name) for name in changed})
        action: ClientAction = "modify" if isinstance(step, steps.CertModify) else "replace"
        text = f"{action.capitalize()} order {step.id}, to make it: {describe_order(terms)}."
        await self._instruct(
            action,
            step,
            text,
            self._order_tags(terms),
            _NEW_REQUEST_HINTS | {41: _LATEST_CL_ORD_ID_HINT},
        )
        line = await self._wait_for_request(action)
        if action == "modify" and (name := binary_of(line).name) != "Modify":
            wrong = Difference(None, "message", "Modify", name)
            raise CaseFailure("The client gave up the order's priority", [wrong], line)
        differences = self._cl_ord_id_differences(step.id, 41, line) + order_differences(
            terms, line.message
        )
        reason = f"The {action} of {step.id} is not as instructed"
        _fail_on_differences(reason + self._latest_answer(step.id, differences), differences, line)
        self._blotter.orders[step.id].versions[line.message.get(11, "")] = terms

    async def run_cancel(self, step: steps.CertCancel) -> None:
        identity, pillar = self._identity_tags(step.id), self._client.dialect != "standard"
        size = {} if pillar else {38: str(self._blotter.current_terms(step.id).qty)}
        tags = {**mpid_tag(self._client), **identity, **size}
        await self._instruct(
            "cancel",
            step,
            f"Cancel order {step.id}.",
            tags,
            _NEW_REQUEST_HINTS | {41: _LATEST_CL_ORD_ID_HINT},
        )
        line = await self._wait_for_request("cancel")
        # Side is optional on a pillar cancel.
        sent = with_symbol_as(identity, line.message)
        wanted = {tag: identity[tag] for tag in identity if tag in sent or not pillar}
        differences = self._cl_ord_id_differences(step.id, 41, line) + tag_differences(wanted, sent)
        reason = f"The cancel does not name order {step.id} as it stands"
        _fail_on_differences(reason + self._latest_answer(step.id, differences), differences, line)
        self._blotter.orders[step.id].other_cl_ord_ids.add(line.message.get(11, ""))

    async def run_bulk_cancel(self, step: steps.CertBulkCancel) -> None:
        side = {54: SIDE_CODES[step.side]} if step.side else {}
        text = f"Send a bulk cancel with the code {step.code}."
        tags = {**mpid_tag(self._client), 37: step.code, **side}
        await self._instruct("bulk_cancel", step, text, tags, _NEW_REQUEST_HINTS)
        line = await self._wait_for_request("bulk_cancel")
        differences = tag_differences({37: step.code, 41: None, 54: side.get(54)}, line.message)
        _fail_on_differences("The bulk cancel is not as instructed", differences, line)

    async def run_status(self, step: steps.CertStatusRequest) -> None:
        text, identity = f"Ask for the status of order {step.id}.", self._identity_tags(step.id)
        await self._instruct("status", step, text, identity, {11: _LATEST_CL_ORD_ID_HINT})
        line = await self._attempt.wait_for_line(
            lambda e: e.is_from_client("H"), "ask for the status", "H"
        )
        differences = self._cl_ord_id_differences(step.id, 11, line) + tag_differences(
            identity, with_symbol_as(identity, line.message)
        )
        _fail_on_differences(
            f"The request does not name order {step.id} as it stands", differences, line
        )

    async def _instruct(
        self,
        action: ClientAction,
        step: steps.CertOrder
        | steps.CertBurst
        | steps.CertReplace
        | steps.CertCancel
        | steps.CertBulkCancel
        | steps.CertStatusRequest,
        text: str,
        tags: Mapping[int, str],
        own: Mapping[int, str],
        **more: Any,
    ) -> None:
        await self._attempt.sync_with_client()
        name = "" if isinstance(step, steps.CertBulkCancel) else step.id
        known = self._blotter.orders.get(name)
        instruction = Instruction(
            action=action,
            msg_type=_MSG_TYPES[action],
            text=f"{text} {step.note}".strip(),
            header={tag: value for tag, value in tags.items() if tag in HEADER_TAGS},
            tags={tag: value for tag, value in tags.items() if tag not in HEADER_TAGS},
            own=dict(own),
            order=name or None,
            first_cl_ord_id=next(iter(known.versions)) if known else None,
            **more,
        )
        self._attempt.instruct(instruction)

    async def _wait_for_request(self, action: str) -> TranscriptLine:
        msg_type = _MSG_TYPES[action]
        line = await self._attempt.wait_for_line(
            lambda e: e.is_request, f"send the {action.replace('_', ' ')}", msg_type
        )
        _fail_on_differences(
            "The client sent another kind of request",
            tag_differences({35: msg_type}, line.message),
            line,
        )
        return line

    def _ledger(self, figure: steps.DerivedFigure) -> Ledger:
        drop_copy = self._attempt.drop_copy
        if figure == "copied_position" and drop_copy is not None:
            return CaseBlotter(drop_copy.transcript).ledger()
        return self._blotter.ledger()

    def _order_tags(self, terms: OrderTerms) -> dict[int, str]:
        graded = graded_tags(terms)
        required = dialect_tags(terms, self._client)
        return graded | required | graded | symbol_tags(terms, self._client)

    def _identity_tags(self, name: str) -> dict[int, str]:
        terms = self._blotter.current_terms(name)
        return {**symbol_tags(terms, self._client), 54: graded_tags(terms)[54]}

    def _latest_answer(self, name: str, differences: list[Difference]) -> str:
        """Names the report that settled the order's ClOrdID, if OrigClOrdID (41) is wrong."""
        settling = ("replaced", "cancel_rejected")
        answers = [e for e in self._blotter.reports(name) if report_status(e) in settling]
        is_wrong = any(each.tag == 41 for each in differences)
        return f" after {describe_message(answers[-1])}" if answers and is_wrong else ""

    def _cl_ord_id_differences(self, name: str, tag: int, line: TranscriptLine) -> list[Difference]:
        current, given = self._blotter.current_cl_ord_ids(name), line.message.get(tag)
        if given is None and line.message.get(8) == "FIXT.1.1" and 37 in line.message:
            # FIX 5.0 lets an OrderID name the order. The exchange rejects one that is out of date.
            tag, given = 37, line.message[37]
            current = [each.message.get(37, "") for each in self._blotter.reports(name)[::-1]]
            current = current or ["the order's OrderID"]
        return [] if given in current else [tag_difference(tag, current[0], given)]


def _fail_on_differences(reason: str, differences: list[Difference], line: TranscriptLine) -> None:
    if differences:
        raise CaseFailure(reason, differences, line)


def check_throttle(lines: list[TranscriptLine], pace: Pace) -> None:
    times_ms = _sending_times_ms(lines)
    for index in range(pace.messages, len(lines)):
        apart_ms = times_ms[index] - times_ms[index - pace.messages]
        if apart_ms < pace.window_ms - 1:  # Timestamps are truncated to the millisecond.
            wanted = f"at least {pace.window_ms} ms after the message {pace.messages} before"
            wrong = tag_difference(52, wanted, f"{apart_ms} ms after it")
            raise CaseFailure("The client overran the throttle", [wrong], lines[index])


def _sending_times_ms(lines: list[TranscriptLine]) -> list[int]:
    """Prefers SendingTime to arrival time: a busy exchange reads well-paced messages in bursts."""
    try:
        stamps = [
            dt.datetime.strptime(line.message.get(52, "")[:21], "%Y%m%d-%H:%M:%S.%f")
            for line in lines
        ]
    except ValueError:
        stamps = []
    if any(each.microsecond for each in stamps):
        return [(each - stamps[0]) // dt.timedelta(milliseconds=1) for each in stamps]
    # A SendingTime in whole seconds is too coarse, so the arrival times are used instead.
    return [line.wall_ns // 1_000_000 for line in lines]
