"""Waits for an expected FIX or feed message, and reports how the received ones differ from it."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from bumpex.config.field_types import format_duration, normalize_key
from bumpex.server.testing.reports.results import Difference, tag_difference
from bumpex.server.testing.scenarios.comparison import message_differences, mismatched_keys
from bumpex.server.testing.scenarios.context import ScenarioContext
from bumpex.server.testing.scenarios.expectations import ExpectFeed, ExpectMessage, ExpectReport
from bumpex.server.testing.scenarios.failure import ExpectationFailed
from bumpex.server.testing.scenarios.feed_queues import HOUSEKEEPING_TYPES
from bumpex.server.testing.scenarios.heading import ScenarioHeading
from bumpex.server.testing.scenarios.party import Party
from bumpex.server.testing.scenarios.received_message import (
    REPORT_TAGS,
    ReceivedMessage,
    resolve_status,
)
from bumpex.server.testing.scenarios.tag_value import parse_pairs

MAX_SHOWN = 8

CaptureLookup = Callable[[str], Any]
"""Looks up a value for a step's `capture`, by its key."""


class MessageChecker:
    def __init__(self, context: ScenarioContext, heading: ScenarioHeading) -> None:
        self._context, self._venue, self._heading = context, context.venue, heading
        self._sent_ns = 0
        self._send_time_known = True

    def mark_send_time(self, is_known: bool = True) -> None:
        """Starts the latency measurement. An external client's send time is not known."""
        self._sent_ns, self._send_time_known = self._venue.now_ns(), is_known
        self._venue.mark_send_time()

    def check_report(self, expect: ExpectReport) -> CaptureLookup:
        party, name = self._find_recipient(expect)
        if expect.fix is not None:
            return _capture_lookup(self._check_whole_message(expect, party))
        expected = expect.expected_values()
        expected |= expected.pop("tags", {})
        is_drop_copy = party.session.drop_copy

        def is_relevant(received: ReceivedMessage) -> bool:
            # A session-level reject carries no ClOrdID.
            is_for_order = (
                name is None
                or received.order == name
                or (received.order is None and not is_drop_copy)
            )
            return is_for_order and received.is_session_level == expect.is_session_level

        found, skipped = self._wait_for_match(expect, party.unread, is_relevant, expected)
        if self._heading.strict and (unexpected := _unexpected_reports(skipped)):
            raise ExpectationFailed(
                f"first came {self._describe(received)}" for received in unexpected
            )
        return _capture_lookup(found)

    def check_feed(self, expect: ExpectFeed) -> CaptureLookup:
        name = expect.order
        ids = None if name is None else self._context.find_party(None, name).orders[name].order_ids

        def is_relevant(received: ReceivedMessage) -> bool:
            return (
                received.values["type"] not in HOUSEKEEPING_TYPES
                or received.values["type"] == expect.type
            )

        def order_mismatch(received: ReceivedMessage) -> list[Any]:
            return ["order"] * (ids is not None and str(received.values.get("order_id")) not in ids)

        unread = self._context.feeds.unread[expect.feed]
        return _capture_lookup(
            self._wait_for_match(
                expect, unread, is_relevant, expect.expected_values(), order_mismatch
            )[0]
        )

    def check_no_unexpected(self) -> None:
        """Fails a strict scenario if any report but an acknowledgement is still unread."""
        self._venue.drain_delay()
        leftover = [
            f"{party.name} also got {self._describe(received)}"
            for party in self._context.parties.values()
            for received in _unexpected_reports(party.unread)
        ]
        if self._heading.strict and leftover:
            raise ExpectationFailed(leftover[:MAX_SHOWN])

    def _find_recipient(self, expect: ExpectReport) -> tuple[Party, str | None]:
        if expect.id is None:
            return self._context.find_party(expect.to, None), None
        if (
            expect.to is not None
            and (party := self._context.find_party(expect.to, None)).session.drop_copy
        ):
            owners = [each for each in self._context.parties.values() if expect.id in each.orders]
            owner = owners[0] if owners else self._context.find_party(None, expect.id)
        else:
            party = owner = self._context.find_party(expect.to, expect.id)
        return party, owner.orders[expect.id].name

    def _check_whole_message(self, expect: ExpectReport, party: Party) -> ReceivedMessage:
        """Consumes the order's next message even if it differs, so that the run can continue."""
        pairs = parse_pairs(expect.fix or "")
        cl_ord_id = dict(pairs).get(11)

        def next_report() -> ReceivedMessage | None:
            reports = (each for each in party.unread if each.message and not each.is_session_level)
            return next((each for each in reports if each.values["cl_ord_id"] == cl_ord_id), None)

        self._venue.run_until(self._deadline_ns(expect), lambda: bool(next_report()))
        if (received := next_report()) is None or received.message is None:
            raise ExpectationFailed([f"no such message within {format_duration(expect.within)}"])
        party.unread.remove(received)
        if found := message_differences(pairs, received.message.pairs, self._heading.ignore_tags):
            raise ExpectationFailed(found, found, received.message)
        self._check_latency(expect, received)
        return received

    def _wait_for_match(
        self,
        expect: ExpectMessage,
        unread: deque[ReceivedMessage],
        is_relevant: Callable[[ReceivedMessage], bool],
        expected: Mapping[Any, Any],
        extra_mismatches: Callable[[ReceivedMessage], list[Any]] = lambda received: [],
    ) -> tuple[ReceivedMessage | None, list[ReceivedMessage]]:
        """Consumes messages up to the first match. Returns the match and those it skipped."""
        venue = self._venue

        def mismatches(received: ReceivedMessage) -> list[Any]:
            actual = _keys_and_tags(received, expected.get("status"))
            return mismatched_keys(expected, actual) + extra_mismatches(received)

        if expect.nothing:
            if "within" in expect.model_fields_set:
                venue.run_until(venue.now_ns() + expect.within)
            venue.drain_delay()
            recent = [
                each for each in unread if each.time_ns >= self._sent_ns and is_relevant(each)
            ]
            if forbidden := [each for each in recent if not mismatches(each)]:
                raise ExpectationFailed(
                    map(self._describe, forbidden[:MAX_SHOWN]), (), forbidden[0].message
                )
            return None, []

        def match() -> ReceivedMessage | None:
            return next(
                (each for each in unread if is_relevant(each) and not mismatches(each)), None
            )

        venue.run_until(self._deadline_ns(expect), lambda: bool(match()))
        found = match()
        if found is None:
            nearest = sorted(
                filter(is_relevant, reversed(unread)), key=lambda each: len(mismatches(each))
            )
            if not nearest:
                raise ExpectationFailed([f"nothing more within {format_duration(expect.within)}"])
            closest, values = nearest[0], _keys_and_tags(nearest[0], expected.get("status"))
            keys = mismatched_keys(expected, values)
            raise ExpectationFailed(
                (self._describe(each, mismatches(each)) for each in nearest[:MAX_SHOWN]),
                [_build_difference(closest, key, expected[key], values.get(key)) for key in keys],
                closest.message,
            )
        self._check_latency(expect, found)
        skipped = [unread.popleft() for _ in range(unread.index(found) + 1)][:-1]
        unread.extendleft(each for each in reversed(skipped) if not is_relevant(each))
        return found, [each for each in skipped if is_relevant(each)]

    def _deadline_ns(self, expect: ExpectMessage) -> int:
        due_ns = max(self._venue.now_ns(), self._sent_ns + (expect.after or 0))
        return due_ns + 4 * self._venue.leg_ns + expect.within

    def _check_latency(self, expect: ExpectMessage, received: ReceivedMessage) -> None:
        if expect.after is None or not self._send_time_known:
            return
        elapsed_ns, exact = (
            self._venue.elapsed_since_send_ns(received.time_ns),
            self._venue.has_exact_timing,
        )
        if elapsed_ns < expect.after or (exact and elapsed_ns > expect.after):
            bound = format_duration(expect.after) + ("" if exact else " or more")
            timing = Difference(None, "after", bound, format_duration(elapsed_ns))
            raise ExpectationFailed(
                [self._describe(received, ["after"])], [timing], received.message
            )

    def _describe(self, received: ReceivedMessage, differing: list[Any] | None = None) -> str:
        elapsed_ns = self._venue.elapsed_since_send_ns(received.time_ns)
        line = f"{received} after {format_duration(elapsed_ns)}"
        if not differing:
            return line
        message: Mapping[int, str] = received.message or {}
        names = (f"tag {k} ({message.get(k)!r})" if isinstance(k, int) else k for k in differing)
        return f"{line}, which differs in {', '.join(names)}"


def _keys_and_tags(received: ReceivedMessage, expected_status: str | None = None) -> dict[Any, Any]:
    """A message's values, under both their scenario keys and their tag numbers."""
    values: dict[Any, Any] = dict(received.values)
    if received.message:
        values.update(reversed(received.message.pairs))
        values["status"] = resolve_status(expected_status, received.message, values["status"])
    return values


def _capture_lookup(received: ReceivedMessage | None) -> CaptureLookup:
    values = _keys_and_tags(received) if received else {}
    return lambda key: values.get(int(key) if key.isdecimal() else normalize_key(key))


def _build_difference(
    received: ReceivedMessage, key: Any, expected: Any, actual: Any
) -> Difference:
    expected_text, actual_text = (
        None if each is None else str(each) for each in (expected, actual)
    )
    tag = key if isinstance(key, int) else REPORT_TAGS.get(key) if received.message else None
    return (
        tag_difference(tag, expected_text, actual_text)
        if tag
        else Difference(None, key, expected_text, actual_text)
    )


def _unexpected_reports(messages: Iterable[ReceivedMessage]) -> list[ReceivedMessage]:
    return [
        received
        for received in messages
        if received.values["status"] != "new" and not received.is_session_level
    ]
