"""The engine and the reference book give the same events, command by command."""

from bumpex.engine.engine import Engine
from tests.engine.flows import make_flow, seeds
from tests.engine.playing import check, comparable, describe, play
from tests.engine.reference.exchange import ReferenceExchange


def compare(flow):
    reference = ReferenceExchange(flow.rules)
    for command, now_ns, events in play(flow, Engine(flow.rules)):
        ours, theirs = comparable(events), comparable(reference.apply(command, now_ns))
        if ours != theirs:
            lines = [describe(command), "engine:", *ours, "reference:", *theirs]
            raise AssertionError("\n  ".join(map(str, lines)))


def test_the_engine_agrees_with_the_reference_book():
    for seed in seeds(150):
        check(make_flow(seed), compare)
