"""Runs every scenario here, and every shipped example, through FIX, the delay and the feeds."""

import pytest

from bumpex.server.testing.scenarios.loader import load_scenario
from bumpex.server.testing.scenarios.runner import run_scenario
from tests.rules.scenario_files import SCENARIOS


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(name: str) -> None:
    if failure := run_scenario(load_scenario(SCENARIOS[name])):
        pytest.fail(str(failure), pytrace=False)
