"""Lets time pass for an expected message, and says how what came differs from it."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from bumpex.config.fields import duration_text, plain_key
from bumpex.server.testing.reports.results import Difference, tag_difference
from bumpex.server.testing.scenarios.comparing import differences
from bumpex.server.testing.scenarios.diffing import message_differences
from bumpex.server.testing.scenarios.expectations import Awaited, ExpectFeed, ExpectReport
from bumpex.server.testing.scenarios.failure import Unmet
from bumpex.server.testing.scenarios.feeds import UNREMARKABLE
from bumpex.server.testing.scenarios.fix_text import parse_pairs
from bumpex.server.testing.scenarios.heading import Heading
from bumpex.server.testing.scenarios.observed import REPORT_TAGS, Observed
from bumpex.server.testing.scenarios.party import Party
from bumpex.server.testing.scenarios.stage import Stage

MOST_SHOWN = 8

Lookup = Callable[[str], Any]
"""Gives what a step captures, by its key."""


class Checker:
    def __init__(self, stage: Stage, heading: Heading) -> None:
        self._stage, self._venue, self._heading = stage, stage.venue, heading
        self._sent_ns = 0
        self._timed = True

    def mark(self, timed: bool = True) -> None:
        """A step sends something. The firm's own client does so at a time that we cannot know."""
        self._sent_ns, self._timed = self._venue.now_ns(), timed
        self._venue.mark()

    def report(self, expect: ExpectReport) -> Lookup:
        party, name = self._addressee(expect)
        if expect.fix is not None:
            return _lookup(self._whole_message(expect, party))
        wanted = expect.wanted()
        wanted |= wanted.pop("tags", {})
        copied = party.seat.drop_copy

        def relevant(seen: Observed) -> bool:
            # A session-level reject carries no ClOrdID.
            about = name is None or seen.order == name or (seen.order is None and not copied)
            return about and seen.is_upkeep == expect.asks_for_upkeep

        found, skipped = self._await(expect, party.unread, relevant, wanted)
        if self._heading.strict and (unexpected := _unexpected(skipped)):
            raise Unmet(f"first came {self._describe(seen)}" for seen in unexpected)
        return _lookup(found)

    def feed(self, expect: ExpectFeed) -> Lookup:
        name = expect.order
        ids = None if name is None else self._stage.party(None, name).orders[name].order_ids

        def relevant(seen: Observed) -> bool:
            return seen.values["type"] not in UNREMARKABLE or seen.values["type"] == expect.type

        def other_order(seen: Observed) -> list[Any]:
            return ["order"] * (ids is not None and str(seen.values.get("order_id")) not in ids)

        unread = self._stage.feeds.unread[expect.feed]
        return _lookup(self._await(expect, unread, relevant, expect.wanted(), other_order)[0])

    def finish(self) -> None:
        """In a strict scenario, no report but an acknowledgement may be left over."""
        self._venue.settle()
        left = [
            f"{party.name} also got {self._describe(seen)}"
            for party in self._stage.parties.values()
            for seen in _unexpected(party.unread)
        ]
        if self._heading.strict and left:
            raise Unmet(left[:MOST_SHOWN])

    def _addressee(self, expect: ExpectReport) -> tuple[Party, str | None]:
        if expect.id is None:
            return self._stage.party(expect.to, None), None
        if expect.to is not None and (party := self._stage.party(expect.to, None)).seat.drop_copy:
            owners = [each for each in self._stage.parties.values() if expect.id in each.orders]
            owner = owners[0] if owners else self._stage.party(None, expect.id)
        else:
            party = owner = self._stage.party(expect.to, expect.id)
        return party, owner.orders[expect.id].name

    def _whole_message(self, expect: ExpectReport, party: Party) -> Observed:
        """Takes the order's next message whatever it says, so that a diff can go on after it."""
        pairs = parse_pairs(expect.fix or "")
        cl_ord_id = dict(pairs).get(11)

        def next_one() -> Observed | None:
            reports = (each for each in party.unread if each.message and not each.is_upkeep)
            return next((each for each in reports if each.values["cl_ord_id"] == cl_ord_id), None)

        self._venue.run_until(self._deadline_ns(expect), lambda: bool(next_one()))
        if (seen := next_one()) is None or seen.message is None:
            raise Unmet([f"no such message within {duration_text(expect.within)}"])
        party.unread.remove(seen)
        if found := message_differences(pairs, seen.message.pairs, self._heading.ignore_tags):
            raise Unmet(found, found, seen.message)
        self._check_time(expect, seen)
        return seen

    def _await(
        self,
        expect: Awaited,
        unread: deque[Observed],
        relevant: Callable[[Observed], bool],
        wanted: Mapping[Any, Any],
        also: Callable[[Observed], list[Any]] = lambda seen: [],
    ) -> tuple[Observed | None, list[Observed]]:
        """Reads up to the first message that matches. Returns it, and those that came before it."""
        venue = self._venue

        def misses(seen: Observed) -> list[Any]:
            return differences(wanted, _facts(seen)) + also(seen)

        if expect.nothing:
            if "within" in expect.model_fields_set:
                venue.run_until(venue.now_ns() + expect.within)
            venue.settle()
            recent = [each for each in unread if each.time_ns >= self._sent_ns and relevant(each)]
            if came := [each for each in recent if not misses(each)]:
                raise Unmet(map(self._describe, came[:MOST_SHOWN]), (), came[0].message)
            return None, []

        def match() -> Observed | None:
            return next((each for each in unread if relevant(each) and not misses(each)), None)

        venue.run_until(self._deadline_ns(expect), lambda: bool(match()))
        found = match()
        if found is None:
            nearest = sorted(filter(relevant, reversed(unread)), key=lambda each: len(misses(each)))
            if not nearest:
                raise Unmet([f"nothing more within {duration_text(expect.within)}"])
            closest, facts = nearest[0], _facts(nearest[0])
            keys = differences(wanted, facts)
            raise Unmet(
                (self._describe(each, misses(each)) for each in nearest[:MOST_SHOWN]),
                [_difference(closest, key, wanted[key], facts.get(key)) for key in keys],
                closest.message,
            )
        self._check_time(expect, found)
        passed = [unread.popleft() for _ in range(unread.index(found) + 1)][:-1]
        unread.extendleft(each for each in reversed(passed) if not relevant(each))
        return found, [each for each in passed if relevant(each)]

    def _deadline_ns(self, expect: Awaited) -> int:
        due_ns = max(self._venue.now_ns(), self._sent_ns + (expect.after or 0))
        return due_ns + 4 * self._venue.leg_ns + expect.within

    def _check_time(self, expect: Awaited, seen: Observed) -> None:
        if expect.after is None or not self._timed:
            return
        took_ns, exact = self._venue.since_mark(seen.time_ns), self._venue.exact
        if took_ns < expect.after or (exact and took_ns > expect.after):
            bound = duration_text(expect.after) + ("" if exact else " or more")
            timing = Difference(None, "after", bound, duration_text(took_ns))
            raise Unmet([self._describe(seen, ["after"])], [timing], seen.message)

    def _describe(self, seen: Observed, differing: list[Any] | None = None) -> str:
        line = f"{seen} after {duration_text(self._venue.since_mark(seen.time_ns))}"
        if not differing:
            return line
        message: Mapping[int, str] = seen.message or {}
        names = (f"tag {k} ({message.get(k)!r})" if isinstance(k, int) else k for k in differing)
        return f"{line}, which differs in {', '.join(names)}"


def _facts(seen: Observed) -> dict[Any, Any]:
    """Plain keys and tags together."""
    facts: dict[Any, Any] = dict(seen.values)
    facts.update(reversed(seen.message.pairs) if seen.message else ())
    return facts


def _lookup(seen: Observed | None) -> Lookup:
    facts = _facts(seen) if seen else {}
    return lambda key: facts.get(int(key) if key.isdecimal() else plain_key(key))


def _difference(seen: Observed, key: Any, expected: Any, actual: Any) -> Difference:
    one, other = (None if each is None else str(each) for each in (expected, actual))
    tag = key if isinstance(key, int) else REPORT_TAGS.get(key) if seen.message else None
    return tag_difference(tag, one, other) if tag else Difference(None, key, one, other)


def _unexpected(messages: Iterable[Observed]) -> list[Observed]:
    return [seen for seen in messages if seen.values["status"] != "new" and not seen.is_upkeep]
