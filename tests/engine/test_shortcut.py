"""On seeded random flows, the short way for plain orders ends where the long way does."""

from inspect import isfunction
from unittest.mock import patch

import pytest

from bumpex.engine.engine import Engine
from bumpex.engine.prices import FAR
from bumpex.engine.trading import replacing, requests
from tests.engine.flows import make_flow, seeds
from tests.engine.playing import check, play


def told(flow):
    engine = Engine(flow.rules)
    engine.day.noted_from = -FAR
    steps = [(events, set(engine.day.touched)) for _, _, events in play(flow, engine)]
    return steps, engine.day.notes


def compare(flow):
    short = told(flow)
    with (
        patch.object(requests, "is_straightforward", return_value=False),
        patch.object(replacing, "is_straightforward", return_value=False),
    ):
        assert told(flow) == short


@pytest.mark.skipif(not isfunction(requests.enter), reason="compiled calls cannot be patched")
def test_the_shortcut_changes_no_event_no_note_and_nothing_that_is_stored():
    with patch.object(requests, "arrive_straight", wraps=requests.arrive_straight) as taken:
        for seed in seeds(60):
            check(make_flow(seed), compare)
    assert taken.call_count > 100
