"""Lets time pass for an expected message, and says how what came differs from it."""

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
from bumpex.server.testing.scenarios.fix_text import parse_pairs
from bumpex.server.testing.scenarios.heading import ScenarioHeading
from bumpex.server.testing.scenarios.observed import REPORT_TAGS, Observed, resolve_status
from bumpex.server.testing.scenarios.party import Party

MAX_SHOWN = 8

CaptureLookup = Callable[[str], Any]
"""Gives what a step captures, by its key."""


class MessageChecker:
    def __init__(self, context: ScenarioContext, heading: ScenarioHeading) -> None:
        self._context, self._venue, self._heading = context, context.venue, heading
        self._sent_ns = 0
        self._send_time_known = True

    def mark_send_time(self, timed: bool = True) -> None:
        """A step sends something. The firm's own client does so at a time that we cannot know."""
        self._sent_ns, self._send_time_known = self._venue.now_ns(), timed
        self._venue.mark_send_time()

    def check_report(self, expect: ExpectReport) -> CaptureLookup:
        party, name = self._find_recipient(expect)
        if expect.fix is not None:
            return _capture_lookup(self._check_whole_message(expect, party))
        expected = expect.expected_values()
        expected |= expected.pop("tags", {})
        copied = party.session.drop_copy

        def relevant(seen: Observed) -> bool:
            # A session-level reject carries no ClOrdID.
            about = name is None or seen.order == name or (seen.order is None and not copied)
            return about and seen.is_upkeep == expect.is_session_level

        found, skipped = self._wait_for_match(expect, party.unread, relevant, expected)
        if self._heading.strict and (unexpected := _unexpected_reports(skipped)):
            raise ExpectationFailed(f"first came {self._describe(seen)}" for seen in unexpected)
        return _capture_lookup(found)

    def check_feed(self, expect: ExpectFeed) -> CaptureLookup:
        name = expect.order
        ids = None if name is None else self._context.find_party(None, name).orders[name].order_ids

        def relevant(seen: Observed) -> bool:
            return (
                seen.values["type"] not in HOUSEKEEPING_TYPES or seen.values["type"] == expect.type
            )

        def other_order(seen: Observed) -> list[Any]:
            return ["order"] * (ids is not None and str(seen.values.get("order_id")) not in ids)

        unread = self._context.feeds.unread[expect.feed]
        return _capture_lookup(
            self._wait_for_match(expect, unread, relevant, expect.expected_values(), other_order)[0]
        )

    def check_no_unexpected(self) -> None:
        """In a strict scenario, no report but an acknowledgement may be left over."""
        self._venue.drain_delay()
        left = [
            f"{party.name} also got {self._describe(seen)}"
            for party in self._context.parties.values()
            for seen in _unexpected_reports(party.unread)
        ]
        if self._heading.strict and left:
            raise ExpectationFailed(left[:MAX_SHOWN])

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

    def _check_whole_message(self, expect: ExpectReport, party: Party) -> Observed:
        """Takes the order's next message whatever it says, so that a diff can go on after it."""
        pairs = parse_pairs(expect.fix or "")
        cl_ord_id = dict(pairs).get(11)

        def next_one() -> Observed | None:
            reports = (each for each in party.unread if each.message and not each.is_upkeep)
            return next((each for each in reports if each.values["cl_ord_id"] == cl_ord_id), None)

        self._venue.run_until(self._deadline_ns(expect), lambda: bool(next_one()))
        if (seen := next_one()) is None or seen.message is None:
            raise ExpectationFailed([f"no such message within {format_duration(expect.within)}"])
        party.unread.remove(seen)
        if found := message_differences(pairs, seen.message.pairs, self._heading.ignore_tags):
            raise ExpectationFailed(found, found, seen.message)
        self._check_latency(expect, seen)
        return seen

    def _wait_for_match(
        self,
        expect: ExpectMessage,
        unread: deque[Observed],
        relevant: Callable[[Observed], bool],
        expected: Mapping[Any, Any],
        also: Callable[[Observed], list[Any]] = lambda seen: [],
    ) -> tuple[Observed | None, list[Observed]]:
        """Reads up to the first message that matches. Returns it, and those that came before it."""
        venue = self._venue

        def misses(seen: Observed) -> list[Any]:
            return mismatched_keys(expected, _keys_and_tags(seen, expected.get("status"))) + also(
                seen
            )

        if expect.nothing:
            if "within" in expect.model_fields_set:
                venue.run_until(venue.now_ns() + expect.within)
            venue.drain_delay()
            recent = [each for each in unread if each.time_ns >= self._sent_ns and relevant(each)]
            if came := [each for each in recent if not misses(each)]:
                raise ExpectationFailed(map(self._describe, came[:MAX_SHOWN]), (), came[0].message)
            return None, []

        def match() -> Observed | None:
            return next((each for each in unread if relevant(each) and not misses(each)), None)

        venue.run_until(self._deadline_ns(expect), lambda: bool(match()))
        found = match()
        if found is None:
            nearest = sorted(filter(relevant, reversed(unread)), key=lambda each: len(misses(each)))
            if not nearest:
                raise ExpectationFailed([f"nothing more within {format_duration(expect.within)}"])
            closest, values = nearest[0], _keys_and_tags(nearest[0], expected.get("status"))
            keys = mismatched_keys(expected, values)
            raise ExpectationFailed(
                (self._describe(each, misses(each)) for each in nearest[:MAX_SHOWN]),
                [_build_difference(closest, key, expected[key], values.get(key)) for key in keys],
                closest.message,
            )
        self._check_latency(expect, found)
        passed = [unread.popleft() for _ in range(unread.index(found) + 1)][:-1]
        unread.extendleft(each for each in reversed(passed) if not relevant(each))
        return found, [each for each in passed if relevant(each)]

    def _deadline_ns(self, expect: ExpectMessage) -> int:
        due_ns = max(self._venue.now_ns(), self._sent_ns + (expect.after or 0))
        return due_ns + 4 * self._venue.leg_ns + expect.within

    def _check_latency(self, expect: ExpectMessage, seen: Observed) -> None:
        if expect.after is None or not self._send_time_known:
            return
        took_ns, exact = (
            self._venue.elapsed_since_send_ns(seen.time_ns),
            self._venue.has_exact_timing,
        )
        if took_ns < expect.after or (exact and took_ns > expect.after):
            bound = format_duration(expect.after) + ("" if exact else " or more")
            timing = Difference(None, "after", bound, format_duration(took_ns))
            raise ExpectationFailed([self._describe(seen, ["after"])], [timing], seen.message)

    def _describe(self, seen: Observed, differing: list[Any] | None = None) -> str:
        line = f"{seen} after {format_duration(self._venue.elapsed_since_send_ns(seen.time_ns))}"
        if not differing:
            return line
        message: Mapping[int, str] = seen.message or {}
        names = (f"tag {k} ({message.get(k)!r})" if isinstance(k, int) else k for k in differing)
        return f"{line}, which differs in {', '.join(names)}"


def _keys_and_tags(seen: Observed, expected_status: str | None = None) -> dict[Any, Any]:
    """Plain keys and tags together."""
    values: dict[Any, Any] = dict(seen.values)
    if seen.message:
        values.update(reversed(seen.message.pairs))
        values["status"] = resolve_status(expected_status, seen.message, values["status"])
    return values


def _capture_lookup(seen: Observed | None) -> CaptureLookup:
    values = _keys_and_tags(seen) if seen else {}
    return lambda key: values.get(int(key) if key.isdecimal() else normalize_key(key))


def _build_difference(seen: Observed, key: Any, expected: Any, actual: Any) -> Difference:
    one, other = (None if each is None else str(each) for each in (expected, actual))
    tag = key if isinstance(key, int) else REPORT_TAGS.get(key) if seen.message else None
    return tag_difference(tag, one, other) if tag else Difference(None, key, one, other)


def _unexpected_reports(messages: Iterable[Observed]) -> list[Observed]:
    return [seen for seen in messages if seen.values["status"] != "new" and not seen.is_upkeep]
