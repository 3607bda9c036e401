"""The engine and the reference book give the same events, command by command."""

from bumpex.engine.engine import Engine
from tests.engine.reference.exchange import ReferenceExchange
from tests.support.flow_runner import check_flow, comparable, describe, run_flow
from tests.support.random_flows import make_flow, seeds
from tests.support.random_flows_2026 import make_flow_2026


def compare(flow):
    reference = ReferenceExchange(flow.rules)
    for command, now_ns, events in run_flow(flow, Engine(flow.rules)):
        actual, expected = comparable(events), comparable(reference.apply(command, now_ns))
        if actual != expected:
            lines = [describe(command), "engine:", *actual, "reference:", *expected]
            raise AssertionError("\n  ".join(map(str, lines)))


def test_the_engine_agrees_with_the_reference_book():
    for seed in seeds(150):
        check_flow(make_flow(seed), compare)


def test_they_agree_under_the_rules_of_2026():
    for seed in seeds(60):
        check_flow(make_flow_2026(seed), compare)
