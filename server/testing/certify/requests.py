"""The steps that ask the client for an order, a replace, a cancel or a status request."""

from collections.abc import Mapping
from typing import Any

from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.testing.certify import steps
from bumpex.server.testing.certify.attempt import Attempt
from bumpex.server.testing.certify.blotter import Blotter, Order
from bumpex.server.testing.certify.lines import Failure, Line
from bumpex.server.testing.certify.pace import check_pace
from bumpex.server.testing.certify.progress import Action, Instruction, Pace
from bumpex.server.testing.certify.terms import (
    HEADER_TAGS,
    differing,
    firm_tag,
    graded_tags,
    order_differences,
    usual_tags,
)
from bumpex.server.testing.certify.wording import QUANTITIES, describe
from bumpex.server.testing.reports.results import Difference, tag_difference

_MSG_TYPES = {"order": "D", "replace": "G", "cancel": "F", "status": "H"}
_NEW = {11: "a ClOrdID not used before", 60: "the time"}
_LATEST = "the order's latest ClOrdID"


class Requests:
    def __init__(self, attempt: Attempt, blotter: Blotter) -> None:
        self._attempt, self._blotter = attempt, blotter
        self._client = attempt.venue.client

    async def order(self, step: steps.Order) -> None:
        tags, own = self._order_tags(step), dict(_NEW)
        text = f"Send order {step.id}: {describe(step, 'N' if step.work_out else None)}."
        if step.work_out:
            del tags[38]
            own[38] = QUANTITIES[step.work_out]
            text += f" N is {own[38]}."
        await self._instruct("order", step, text, tags, own, work_out=step.work_out)
        line = await self._next("order")
        found = order_differences(step, line.message)
        reason = f"Order {step.id} is not as instructed"
        if step.work_out and [each.tag for each in found] == [38]:
            reason = f"The client is wrong about {own[38].replace('your', 'its')}"
        _require(reason, found, line)
        self._blotter.orders[step.id] = Order(step.id, {line.message.get(11, ""): step})

    async def burst(self, step: steps.Burst) -> None:
        limits = self._attempt.venue.live.settings.fix.pillar
        pace = Pace(messages=limits.throttle_messages, window_ms=limits.throttle_window_ms)
        text = (
            f"Send {step.count} orders as fast as the throttle allows, which is {pace.messages}"
            f" messages in any {pace.window_ms} ms. Each is: {describe(step)}."
        )
        tags = self._order_tags(step)
        await self._instruct("order", step, text, tags, _NEW, count=step.count, pace=pace)
        lines: list[Line] = []
        start = len(self._attempt.transcript.lines)

        def all_came() -> bool:
            lines[:] = [each for each in self._attempt.transcript.lines[start:] if each.is_request]
            return len(lines) >= step.count

        if not await self._attempt.until(all_came):
            too_few = Difference(None, "orders", str(step.count), str(len(lines)))
            raise self._attempt.timed_out("send them all", too_few)
        self._attempt.examiner.progress.withdraw()
        for line in lines[: step.count]:
            line.taken = True
            found = differing({35: "D"}, line.message) or order_differences(step, line.message)
            _require("An order of the burst is not as instructed", found, line)
        check_pace(lines, pace)
        ids = [line.message.get(11, "") for line in lines]
        self._blotter.orders[step.id] = Order(step.id, {ids[0]: step}, set(ids))

    async def replace(self, step: steps.Replace) -> None:
        changed = step.model_fields_set & set(OrderTerms.model_fields)
        terms = self._blotter.terms(step.id)
        terms = terms.model_copy(update={name: getattr(step, name) for name in changed})
        text = f"Replace order {step.id}, to make it: {describe(terms)}."
        await self._instruct("replace", step, text, self._order_tags(terms), _NEW | {41: _LATEST})
        line = await self._next("replace")
        found = self._naming(step.id, 41, line) + order_differences(terms, line.message)
        _require(f"The replace of {step.id} is not as instructed", found, line)
        self._blotter.orders[step.id].versions[line.message.get(11, "")] = terms

    async def cancel(self, step: steps.Cancel) -> None:
        identity, pillar = self._identity(step.id), self._client.dialect == "pillar"
        size = {} if pillar else {38: str(self._blotter.terms(step.id).qty)}
        tags = {**firm_tag(self._client), **identity, **size}
        await self._instruct("cancel", step, f"Cancel order {step.id}.", tags, _NEW | {41: _LATEST})
        line = await self._next("cancel")
        # Side is optional on a pillar cancel.
        wanted = {tag: identity[tag] for tag in identity if tag in line.message or not pillar}
        found = self._naming(step.id, 41, line) + differing(wanted, line.message)
        _require(f"The cancel does not name order {step.id} as it stands", found, line)
        self._blotter.orders[step.id].other_ids.add(line.message.get(11, ""))

    async def status(self, step: steps.Status) -> None:
        text, identity = f"Ask for the status of order {step.id}.", self._identity(step.id)
        await self._instruct("status", step, text, identity, {11: _LATEST})
        line = await self._attempt.line(lambda e: e.from_client("H"), "ask for the status", "H")
        found = self._naming(step.id, 11, line) + differing(identity, line.message)
        _require(f"The request does not name order {step.id} as it stands", found, line)

    async def _instruct(
        self,
        action: Action,
        step: steps.Order | steps.Burst | steps.Replace | steps.Cancel | steps.Status,
        text: str,
        tags: Mapping[int, str],
        own: Mapping[int, str],
        **more: Any,
    ) -> None:
        await self._attempt.catch_up()
        known = self._blotter.orders.get(step.id)
        instruction = Instruction(
            action=action,
            msg_type=_MSG_TYPES[action],
            text=f"{text} {step.note}".strip(),
            header={tag: value for tag, value in tags.items() if tag in HEADER_TAGS},
            tags={tag: value for tag, value in tags.items() if tag not in HEADER_TAGS},
            own=dict(own),
            order=step.id,
            first_cl_ord_id=next(iter(known.versions)) if known else None,
            **more,
        )
        self._attempt.instruct(instruction)

    async def _next(self, action: str) -> Line:
        msg_type = _MSG_TYPES[action]
        line = await self._attempt.line(lambda e: e.is_request, f"send the {action}", msg_type)
        _require(
            "The client sent another kind of request", differing({35: msg_type}, line.message), line
        )
        return line

    def _order_tags(self, terms: OrderTerms) -> dict[int, str]:
        graded = graded_tags(terms)
        usual = usual_tags(terms, self._client)
        return graded | usual | graded

    def _identity(self, name: str) -> dict[int, str]:
        tags = graded_tags(self._blotter.terms(name))
        return {55: tags[55], 54: tags[54]}

    def _naming(self, name: str, tag: int, line: Line) -> list[Difference]:
        current, given = self._blotter.current_ids(name), line.message.get(tag)
        return [] if given in current else [tag_difference(tag, current[0], given)]


def _require(reason: str, found: list[Difference], line: Line) -> None:
    if found:
        raise Failure(reason, found, line)
