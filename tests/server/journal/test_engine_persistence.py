"""An engine that is often restored from its records gives the events of one that never stops."""

from random import Random

import msgspec
import pytest

from bumpex.engine.engine import Engine
from bumpex.server.journal.engine_persistence import EnginePersistence
from tests.support.flow_runner import check_flow, comparable, run_flow
from tests.support.random_flows import make_flow, seeds

LOOKBACK_NS = 1_000_000
"""The quote-instability signal's history is not stored, and no restart is shorter than it."""


class RestartingEngine:
    def __init__(self, rules, seed):
        self.rules, self.chance, self.records = rules, Random(seed), {}
        self.engine = Engine(rules)
        self.persistence = EnginePersistence(self.engine)

    def apply(self, command, now_ns):
        if (
            self.records
            and now_ns - self.engine.state.now_ns > LOOKBACK_NS
            and self.chance.random() < 0.5
        ):
            self.engine = Engine(self.rules)
            self.persistence = EnginePersistence(self.engine)
            self.persistence.restore({key: value for key, value in self.records.items() if value})
        events = self.engine.apply(command, now_ns)
        self.persistence.on_command(command, events)
        for key, value in self.persistence.changes():
            self.records[key] = msgspec.msgpack.decode(msgspec.msgpack.encode(value))
        return events


def check_restarts(flow):
    restarting = RestartingEngine(flow.rules, flow.seed)
    for command, now_ns, events in run_flow(flow, Engine(flow.rules)):
        assert comparable(restarting.apply(command, now_ns)) == comparable(events), command
    assert not [key for key, value in restarting.records.items() if isinstance(key, int) and value]


@pytest.mark.parametrize("batch", range(2))
def test_restarts_change_no_event(batch):
    for seed in seeds(80)[batch::2]:
        check_flow(make_flow(seed), check_restarts)
