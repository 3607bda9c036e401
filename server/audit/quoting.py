"""Works out from the changes in a PBBO what it was while a message was in the delay."""

from bisect import bisect_left, bisect_right
from operator import attrgetter

from bumpex.server.audit.facts import Anchor, Fact, Heard, Moment, Prices, Requote, Told

MAX_IN_A_BATCH = 1024

_when = attrgetter("now_ns")


def few_enough(requotes: list[Requote] | None, facts: list[Fact]) -> list[Requote] | None:
    return within(requotes, facts) if requotes and len(requotes) > MAX_IN_A_BATCH else requotes


def within(requotes: list[Requote], facts: list[Fact]) -> list[Requote] | None:
    """Those that fell while something of these facts was in the delay."""
    symbols = {fact.symbol for fact in facts if isinstance(fact, Anchor)}
    kept: list[Requote] = []
    done = 0
    for start_ns, end_ns in sorted(_spans(facts)):
        end = bisect_right(requotes, end_ns, done, key=_when)
        if end > done:
            start = bisect_left(requotes, start_ns, done, key=_when)
            kept += [
                each for each in requotes[start:end] if each.symbol in symbols or "" in symbols
            ]
            done = end
    return kept if len(kept) <= MAX_IN_A_BATCH else None


def _spans(facts: list[Fact]) -> list[tuple[int, int]]:
    spans, read_ns = [], 0
    for fact in facts:
        if type(fact) is Heard:
            read_ns = fact.read_ns
        elif type(fact) is Told:
            start_ns = read_ns if fact.answers else fact.now_ns
            spans.append((start_ns, max(fact.now_ns, fact.dispatch.left_ns)))
        elif type(fact) is Moment:
            left = fact.departure
            spans.append((fact.now_ns, left.proprietary_ns or left.sip_ns or fact.now_ns))
    return spans


def pbbo_at(requotes: list[Requote], symbol: str, known: Prices, since: int, count: int) -> Prices:
    """The PBBO after `count` requotes, given that it was `known` after `since`."""
    low, high = sorted((since, count))
    between = [each for each in requotes if low <= each.number < high and each.symbol == symbol]
    if not between:
        return known
    return between[-1].new if count > since else between[0].old


def count_at(requotes: list[Requote], time_ns: int) -> int:
    """How many there had been at the end of an instant, as far as these tell."""
    index = bisect_right(requotes, time_ns, key=_when)
    return requotes[index - 1].number + 1 if index else 0
