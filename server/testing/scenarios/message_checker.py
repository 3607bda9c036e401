"""Waits for an expected FIX or feed message, and reports how the received ones differ from it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from heapq import nsmallest
from itertools import islice, takewhile
from typing import Any, NamedTuple

from bumpex.config.field_types import format_duration, normalize_key
from bumpex.server.testing.reports.results import Difference, tag_difference
from bumpex.server.testing.scenarios.comparison import message_differences, mismatched_keys
from bumpex.server.testing.scenarios.context import ScenarioContext
from bumpex.server.testing.scenarios.expectations import ExpectFeed, ExpectMessage, ExpectReport
from bumpex.server.testing.scenarios.failure import ExpectationFailed
from bumpex.server.testing.scenarios.feed_queues import feed_groups
from bumpex.server.testing.scenarios.heading import ScenarioHeading
from bumpex.server.testing.scenarios.party import Party
from bumpex.server.testing.scenarios.received_message import (
    REPORT_TAGS,
    ReceivedMessage,
    resolve_status,
)
from bumpex.server.testing.scenarios.report_groups import (
    DATA,
    cl_ord_id_group,
    level_group,
    order_group,
)
from bumpex.server.testing.scenarios.tag_value import parse_pairs
from bumpex.server.testing.scenarios.unread_messages import UnreadMessages
from bumpex.vocabulary import DATA_STATUSES

MAX_SHOWN = 8

CaptureLookup = Callable[[str], Any]
"""Looks up a value for a step's `capture`, by its key."""


class _Matcher(NamedTuple):
    expected: Mapping[Any, Any]
    order_ids: set[str] | None = None
    """The OrderIDs of which a feed message must carry one."""

    def mismatches(self, received: ReceivedMessage) -> list[Any]:
        ids, actual = self.order_ids, _keys_and_tags(received, self.expected.get("status"))
        is_other_order = ids is not None and str(actual.get("order_id")) not in ids
        return mismatched_keys(self.expected, actual) + ["order"] * is_other_order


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
        party.check_expectation(expect)
        if expect.fix is not None:
            return _capture_lookup(self._check_whole_message(expect, party))
        expected = expect.expected_values()
        expected |= expected.pop("tags", {})
        level = expect.is_session_level
        groups = [level_group(level) if name is None else order_group(level, name)]
        if name is None and expect.status in DATA_STATUSES:
            groups = [DATA]
        if name is not None and not party.session.drop_copy:
            groups.append(order_group(level, None))  # A Logout, say, concerns every order.
        if expect.nothing:
            self._check_nothing(
                expect, party.unread, groups, level_group(level), _Matcher(expected)
            )
            return _capture_lookup(None)
        found, skipped = self._take_match(expect, party.unread, groups, _Matcher(expected))
        unexpected = [each for each in skipped if each.needs_expectation]
        if self._heading.strict and unexpected:
            raise ExpectationFailed(
                f"first came {self._describe(received)}" for received in unexpected
            )
        return _capture_lookup(found)

    def check_feed(self, expect: ExpectFeed) -> CaptureLookup:
        name = expect.order
        ids = None if name is None else self._context.find_party(None, name).orders[name].order_ids
        unread, groups = self._context.feeds.unread[expect.feed], feed_groups(expect.type)
        matcher = _Matcher(expect.expected_values(), ids)
        if expect.nothing:
            self._check_nothing(expect, unread, groups, groups[-1], matcher)
            return _capture_lookup(None)
        return _capture_lookup(self._take_match(expect, unread, groups, matcher)[0])

    def check_no_unexpected(self) -> None:
        """Fails a strict scenario if any report but an acknowledgement is still unread."""
        if not self._heading.strict:
            return
        self._venue.drain_delay()
        leftover = (
            f"{party.name} also got {self._describe(received)}"
            for party in self._context.parties.values()
            for received in (party.dropped_report, *party.unread)
            if received is not None and received.needs_expectation
        )
        if shown := list(islice(leftover, MAX_SHOWN)):
            raise ExpectationFailed(shown)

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
        groups = [cl_ord_id_group(dict(pairs).get(11))]

        def next_report() -> ReceivedMessage | None:
            return next(party.unread.select(groups), None)

        self._venue.run_until(self._deadline_ns(expect), lambda: bool(next_report()))
        if (received := next_report()) is None or received.message is None:
            others = islice(party.unread.newest_first([level_group(False)]), MAX_SHOWN)
            instead = [f"{party.name} got {each}{each.rejected_tag_note}" for each in others]
            missing = f"no such message within {format_duration(expect.within)}"
            raise ExpectationFailed([missing, *reversed(instead)])
        ignored = [*self._heading.ignore_tags, *expect.ignore_tags]
        party.unread.remove(received)
        if found := message_differences(pairs, received.message.pairs, ignored):
            raise ExpectationFailed(found, found, received.message)
        self._check_latency(expect, received)
        return received

    def _check_nothing(
        self,
        expect: ExpectMessage,
        unread: UnreadMessages,
        groups: Sequence[Hashable],
        broadest_group: Hashable,
        matcher: _Matcher,
    ) -> None:
        if "within" in expect.model_fields_set:
            self._venue.run_until(self._venue.now_ns() + expect.within)
        self._venue.drain_delay()
        recent = takewhile(lambda each: each.time_ns >= self._sent_ns, unread.newest_first(groups))
        if forbidden := [each for each in recent if not matcher.mismatches(each)][::-1]:
            shown = map(self._describe, forbidden[:MAX_SHOWN])
            raise ExpectationFailed(shown, (), forbidden[0].message)
        dropped = unread.last_dropped.get(broadest_group)
        if dropped is not None and dropped.time_ns >= self._sent_ns:
            raise ExpectationFailed([_overflow_note(unread)])

    def _take_match(
        self,
        expect: ExpectMessage,
        unread: UnreadMessages,
        groups: Sequence[Hashable],
        matcher: _Matcher,
    ) -> tuple[ReceivedMessage, list[ReceivedMessage]]:
        """Consumes the groups' messages up to the first match. Returns it and those it skipped."""
        found: ReceivedMessage | None = None
        checked = 0

        def has_match() -> bool:
            nonlocal found, checked
            if found is None and checked < unread.count:
                unchecked, checked = unread.select(groups, checked), unread.count
                found = next((each for each in unchecked if not matcher.mismatches(each)), None)
            return found is not None

        self._venue.run_until(self._deadline_ns(expect), has_match)
        if not has_match() or found is None:
            raise self._no_match(expect, unread, groups, matcher)
        self._check_latency(expect, found)
        number = found.number
        taken = list(takewhile(lambda each: each.number <= number, unread.select(groups)))
        for each in taken:
            unread.remove(each)
        return found, [each for each in taken if each is not found]

    def _no_match(
        self,
        expect: ExpectMessage,
        unread: UnreadMessages,
        groups: Sequence[Hashable],
        matcher: _Matcher,
    ) -> ExpectationFailed:
        overflow = [_overflow_note(unread)] if unread.last_dropped else []
        nearest = nsmallest(
            MAX_SHOWN, unread.newest_first(groups), key=lambda each: len(matcher.mismatches(each))
        )
        if not nearest:
            return ExpectationFailed(
                [f"nothing more within {format_duration(expect.within)}", *overflow]
            )
        closest, expected = nearest[0], matcher.expected
        values = _keys_and_tags(closest, expected.get("status"))
        keys = mismatched_keys(expected, values)
        return ExpectationFailed(
            [*(self._describe(each, matcher.mismatches(each)) for each in nearest), *overflow],
            [_build_difference(closest, key, expected[key], values.get(key)) for key in keys],
            closest.message,
        )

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


def _overflow_note(unread: UnreadMessages) -> str:
    return f"over {unread.limit:,} messages were unread, so the oldest were dropped unchecked"
