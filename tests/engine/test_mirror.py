"""A flow with its buys and sells swapped, and its prices reflected, has the mirrored outcome."""

from msgspec.structs import replace

from bumpex.engine import commands, market_events
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import Quote
from tests.support.flow_runner import check_flow, comparable, describe, run_flow
from tests.support.random_flows import TEN, make_flow, seeds


def reflect(price):
    return price and 2 * TEN - price


def mirror(message):
    """The same command or event, seen from the other side of the market."""
    if isinstance(message, commands.SetBands | market_events.BandsChanged):
        return replace(message, lower=reflect(message.upper), upper=reflect(message.lower))
    mirrors = {
        "price": reflect,
        "side": lambda side: side and side.contra,
        "quote": lambda q: Quote(reflect(q.ask), q.ask_size, reflect(q.bid), q.bid_size),
        "terms": lambda terms: replace(terms, side=terms.side.contra, limit=reflect(terms.limit)),
    }
    changes = {
        n: convert(getattr(message, n)) for n, convert in mirrors.items() if hasattr(message, n)
    }
    return replace(message, **changes)


def compare(flow):
    other = Engine(flow.rules)
    for command, now_ns, events in run_flow(flow, Engine(flow.rules)):
        original = comparable(events)
        mirrored = comparable(map(mirror, other.apply(mirror(command), now_ns)))
        if original != mirrored:
            lines = [describe(command), "as given:", *original, "mirrored:", *mirrored]
            raise AssertionError("\n  ".join(map(str, lines)))


def test_buys_and_sells_are_treated_alike():
    for seed in seeds(100):
        check_flow(make_flow(seed, symmetric=True), compare)
